<script lang="ts">
  import type { GraphView } from "../api/types";

  const { graph }: { graph: GraphView } = $props();
  const state = $derived(!graph.ready ? "Uploading…" : graph.encrypted ? "Encrypted" : "Not encrypted");
</script>

<section class="card">
  <header>
    <h3>{graph.name}</h3>
    <span class="quiet">{state}</span>
  </header>
  <ul>
    {#each graph.members as member (member["user-id"])}
      <li>
        <span>{member.email} <span class="quiet">{member.role}</span></span>
        <span class={member.online ? "online" : "quiet"}>
          {member.editing ? "Editing" : member.online ? "Online" : "Offline"}
        </span>
      </li>
    {/each}
  </ul>
</section>

<style>
  header,
  li {
    display: flex;
    justify-content: space-between;
    gap: 16px;
    overflow-wrap: anywhere;
  }

  header {
    margin-bottom: 6px;
  }

  header > span,
  li > :last-child {
    flex: none;
  }

  h3 {
    font-size: 15px;
  }

  .online {
    color: var(--good);
  }
</style>

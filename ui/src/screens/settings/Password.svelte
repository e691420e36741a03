<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Row from "../../components/Row.svelte";
  import { act, askPassword } from "../../state/actions";
  import { type Field, ask, tell } from "../../state/prompts.svelte";
  import Secret from "./Secret.svelte";

  const NEW: Field = { label: "New password", kind: "new-password" };
  const keys = live(() => call("GetKeys", {}), generalNews);
  let code: string | undefined = $state();

  async function change(): Promise<void> {
    const run = ([password = "", next = ""]: string[]) => act("ChangePassword", { password, "new-password": next });
    if (await ask({ title: "Change your password", fields: [{ label: "Current password", kind: "password" }, NEW], confirm: "Change", run })) tell("Your password has changed.");
  }

  async function recover(): Promise<void> {
    const run = ([code = "", next = ""]: string[]) => act("RecoverKeys", { code, "new-password": next });
    if (await ask({ title: "Set a new password", fields: [{ label: "Recovery code" }, NEW], confirm: "Set it", run })) tell("Your password has changed.");
  }

  const makeCode = (): Promise<unknown> => askPassword("password", async (password) => (code = (await act("MakeRecoveryCode", { password }))["recovery-code"]));
  const create = (): Promise<unknown> => askPassword("new-password", (password) => act("UnlockKeys", { password }));
</script>

<Loaded from={keys}>
  {#snippet children({ fingerprint, ...kept })}
    <ul class="card rows">
      {#if fingerprint}
        <Row title="Password" text="It protects your keys, on every device."><Action label="Change password" run={change}>Change</Action></Row>
        <Row title="Recovery code" text={kept["has-recovery-code"] ? "You have one. A new one replaces it." : "You have none. Without it, a forgotten password cannot be replaced."}>
          <Action run={makeCode}>Make a code</Action>
        </Row>
        <Row title="Your key">
          {#snippet text()}<code>{fingerprint}</code><br />{kept["kept-in"] === "keychain" ? "The system’s keychain unlocks it." : "There is no keychain here, so a file that only you can read unlocks it."}{/snippet}
        </Row>
      {:else}
        <Row title="Password" text="You have none yet. Folders and invitations need one."><Action look="primary" run={create}>Choose one</Action></Row>
      {/if}
    </ul>
  {/snippet}
</Loaded>
{#if keys.error || keys.value?.fingerprint}<div><Action look="plain" run={recover}>Forgot your password?</Action></div>{/if}

{#if code}
  <Secret title="Recovery code" text="Keep it away from this computer, such as on paper. It can replace your password." secret={code} close={() => (code = undefined)} />
{/if}

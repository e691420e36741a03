<script lang="ts" module>
  let now = $state(Date.now());
  setInterval(() => (now = Date.now()), 30_000);
</script>

<script lang="ts">
  import { dateAndTime, fromNow } from "../state/format";

  let { at }: { at: number } = $props();
</script>

<time title={dateAndTime(at)}>{fromNow(at, Math.max(now, Date.now()))}</time>

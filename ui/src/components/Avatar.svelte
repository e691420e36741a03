<script lang="ts">
  let { email, online = false }: { email: string; online?: boolean } = $props();
  const letters = $derived([...email]);
  const hue = $derived(letters.reduce((sum, letter) => (sum * 31 + (letter.codePointAt(0) ?? 0)) % 1009, 0) * 137);
</script>

<span class:online style:--hue={hue} data-initial={letters[0]?.toUpperCase()} title={email} aria-hidden="true"></span>

<style>
  span { position: relative; display: grid; flex: none; place-items: center; width: 28px; height: 28px; border-radius: 50%; background: hsl(var(--hue) 38% 36%); box-shadow: 0 0 0 2px var(--card); color: white; font-size: 12px; font-weight: 600; }
  span::before { content: attr(data-initial); }
  .online::after { content: ""; position: absolute; inset: auto -2px -2px auto; width: 8px; height: 8px; border: 2px solid var(--card); border-radius: 50%; background: var(--good); }
</style>

/** Prints how `work` ended, in a form that no browser's console escapes. */
export async function report(work) {
  const verdict = await work().catch(({ name, reason, message }) => ({ name, reason, message }));
  console.log(`verdict=${encodeURIComponent(JSON.stringify(verdict))}`);
}

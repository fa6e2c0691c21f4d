/** What `work` returns, and the seconds that it takes. */
export async function timed<Result>(work: () => Result): Promise<{ result: Awaited<Result>; seconds: number }> {
  const start = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - start) / 1000 };
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Gives what the work gives, or nothing if a signal asks the command to stop first. A second signal ends it at once. */
export async function unlessInterrupted<T>(work: () => Promise<T>): Promise<T | undefined> {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    const stopped = new Promise<undefined>((resolve) => {
      controller.signal.onabort = () => resolve(undefined);
    });
    return await Promise.race([work(), stopped]);
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}

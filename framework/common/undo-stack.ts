/** Steps that run in reverse order, each whatever became of the others. */
export class UndoStack {
  readonly #steps: (() => unknown)[] = [];

  /** Adds a step. */
  push(step: () => unknown): void {
    this.#steps.push(step);
  }

  /** Runs every step, those added meanwhile too, and gives all that they threw. */
  async unwind(): Promise<unknown[]> {
    const errors: unknown[] = [];
    for (let step = this.#steps.pop(); step; step = this.#steps.pop()) {
      try {
        await step();
      } catch (error) {
        errors.push(error);
      }
    }
    return errors;
  }
}

/** Like `Promise.all`, but throws only once all have settled, so that none is still under way. */
export async function allFinished<T>(work: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/**
 * Makes a failing sequence so short that no single step can be left out. The last step, which is the one
 * that fails, always stays. Whole stretches are tried first, since each try costs a run of the commands.
 */
export async function shrink<Step>(
  failing: readonly Step[],
  stillFails: (steps: readonly Step[]) => Promise<boolean>,
): Promise<readonly Step[]> {
  let steps = failing;
  for (let stretch = Math.floor(steps.length / 2); stretch > 0;) {
    const lengthBefore = steps.length;
    // From the end, because a step is often needed only by later ones.
    for (let end = steps.length - 1; end > 0; end -= stretch) {
      const shorter = [...steps.slice(0, Math.max(0, end - stretch)), ...steps.slice(end)];
      if (await stillFails(shorter)) steps = shorter;
    }
    if (stretch > 1 || steps.length === lengthBefore) stretch = Math.floor(stretch / 2);
  }
  return steps;
}

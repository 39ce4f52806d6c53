/** One instruction, with its continuation lines. */
const INSTRUCTION = /^[ \t]*([a-z]+)[ \t]+((?:.*\\[ \t]*\n(?:[ \t]*(?:#.*)?\n)*)*.*)/gim;

/** An image that a Containerfile builds on or copies from. */
export interface BaseReference {
  /** Its name, with build arguments filled in. */
  image: string;
  /** Where the name is written in the text. */
  start: number;
  /** Where it ends. */
  end: number;
}

/** Finds the images that a Containerfile needs: not `scratch`, and not its own stages. */
export function baseReferences(text: string, buildArgs: Readonly<Record<string, string>>): BaseReference[] {
  const variables = new Map<string, string>();
  const stages = new Set(['scratch']);
  const references: BaseReference[] = [];
  let inStage = false;

  for (const match of text.matchAll(INSTRUCTION)) {
    const [whole, keyword = '', rest = ''] = match;
    // Blanked rather than removed, so that positions stay true.
    const line = rest.replace(/\\[ \t]*\n|(?<=\n)[ \t]*#.*/g, (skipped) => ' '.repeat(skipped.length));
    const add = (word: string, index: number): void => {
      const image = expand(word, variables);
      const start = match.index + whole.length - rest.length + index;
      if (!stages.has(image.toLowerCase())) references.push({ image, start, end: start + word.length });
    };

    if (/^arg$/i.test(keyword) && !inStage) {
      for (const [, name = '', value = ''] of line.matchAll(/(\w+)(?:=("[^"]*"|'[^']*'|\S*))?/g)) {
        variables.set(
          name,
          Object.hasOwn(buildArgs, name) ? String(buildArgs[name]) : expand(value, variables),
        );
      }
    } else if (/^from$/i.test(keyword)) {
      const [, flags = '', word = '', stage] = /^(\s*(?:--\S+\s+)*)(\S*)(?:\s+as\s+(\S+))?/i.exec(line) ?? [];
      add(word, flags.length);
      if (stage !== undefined) stages.add(stage.toLowerCase());
      inStage = true;
    } else if (/^copy$/i.test(keyword)) {
      const [, flags = '', word] = /^(\s*(?:--\S+\s+)*?--from=)(\S+)/i.exec(line) ?? [];
      if (word !== undefined && !/^\d+$|\$/.test(word)) add(word, flags.length);
    }
  }
  return references;
}

function expand(word: string, variables: ReadonlyMap<string, string>): string {
  return word
    .replace(/["']/g, '')
    .replace(
      /\$(?:(\w+)|\{(\w+)(?::?([-+])([^}]*))?\})/g,
      (...[, bare, braced, operator, other]: string[]) => {
        const value = variables.get(bare ?? braced ?? '') ?? '';
        if (operator === '+') return value && (other ?? '');
        return value || (other ?? '');
      },
    );
}

/** The text with other images in place of some of its references. */
export function replaceBases(text: string, references: readonly BaseReference[]): string {
  return references.reduceRight(
    (result, { image, start, end }) => result.slice(0, start) + image + result.slice(end),
    text,
  );
}

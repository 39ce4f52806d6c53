/**
 * @typedef {object} Option
 * @property {string[]} spellings Such as `-m` and `--create-home`. The long one comes last.
 * @property {boolean} takesValue
 */

// The name of a value is one space away, and the description at least two, unless the line is too full.
const OPTION_LINE = /^ {2,6}((?:-\w?,\s+)*)(--\w[\w-]*)( [A-Z][A-Z_,./=-]+(?= )| \S+(?= {2}|$))?/gm;

/**
 * The options that a `--help` text lists.
 * @param {string} help
 * @returns {Option[]}
 */
export function optionsIn(help) {
  return [...help.matchAll(OPTION_LINE)].map(([, shorts = '', long = '', value]) => ({
    spellings: [...(shorts.match(/-\w/g) ?? []), long],
    takesValue: value !== undefined,
  }));
}

/**
 * The argv of a line in the command log: the reverse of `quoteAll`.
 * @param {string} commandLine
 */
export function splitWords(commandLine) {
  const words = commandLine.match(/(?:'[^']*'|\\'|[^ '])+/g) ?? [];
  return words.map((word) => word.replace(/'([^']*)'|\\(')/g, '$1$2'));
}

/**
 * The options among `args`, as getopt_long reads them: a value that looks like an option is none.
 * @param {readonly string[]} args
 * @param {readonly Option[]} options
 */
export function spellingsUsed(args, options) {
  const withValue = new Set(options.flatMap(({ spellings, takesValue }) => (takesValue ? spellings : [])));
  const used = [];
  for (let index = 0; index < args.length && args[index] !== '--'; index++) {
    const word = args[index] ?? '';
    if (word.startsWith('--')) {
      used.push(word.replace(/=.*/s, ''));
      if (withValue.has(word)) index++;
    } else if (word.startsWith('-')) {
      const cluster = Array.from(word.slice(1), (letter) => `-${letter}`);
      const last = cluster.findIndex((spelling) => withValue.has(spelling));
      used.push(...(last === -1 ? cluster : cluster.slice(0, last + 1)));
      if (last !== -1 && last === cluster.length - 1) index++;
    }
  }
  return used;
}

import { optionsIn, spellingsUsed, splitWords } from './parse.js';

/** @typedef {import('../../framework/reports/result.ts').TestResult} TestResult */

/**
 * @typedef {object} Rules
 * @property {readonly string[]} required The programs whose `--help` every full run has.
 * @property {readonly string[]} optional Those that a host may lack, or take from another project.
 * @property {Readonly<Record<string, string>>} excused Why no test runs an option, by `PROGRAM --OPTION`.
 */

const MAX_EXCUSED = 10;

/**
 * Compares the `--help` texts that the tests printed with the commands that they ran, on any distro.
 * @param {readonly Pick<TestResult, 'outcome' | 'commands'>[]} tests
 * @param {Rules} rules
 */
export function compareOptions(tests, { required, optional, excused }) {
  const commands = tests
    .flatMap(({ outcome, commands: ran = [] }) => ran.filter((command) => counts(command, outcome)))
    .map(({ command, stdout, stderr }) => ({ argv: splitWords(command), output: `${stdout}\n${stderr}` }));

  const found = [...required, ...optional].flatMap((program) => checkProgram(program, commands));
  const programs = new Set(found.map(({ program }) => program));
  const problems = required
    .filter((program) => !programs.has(program))
    .map((program) => `${program}: the run has no --help of it. Run the whole suite.`);
  for (const { name, missing } of found) {
    if (name in excused && missing.length === 0) problems.push(`${name}: tests run it. Remove its excuse.`);
    if (!(name in excused) && missing.length > 0)
      problems.push(`${name}: no test runs ${missing.join(' or ')}.`);
  }
  if (Object.keys(excused).length > MAX_EXCUSED) {
    problems.push(`More than ${MAX_EXCUSED} options are excused. Write tests for some of them.`);
  }
  return {
    programs: programs.size,
    options: found.length,
    exercised: found.filter(({ missing }) => missing.length === 0).length,
    excused: found
      .filter(({ name, missing }) => name in excused && missing.length > 0)
      .map(({ name }) => name),
    problems,
  };
}

/**
 * A refusal shows no option's effect, unless a known bug is its cause. pwck and grpck exit 2 for a finding.
 * @param {import('../../framework/transport/command.ts').LoggedCommand} command
 * @param {TestResult['outcome']} outcome
 */
function counts({ kind, command, exitCode }, outcome) {
  const worked = exitCode === 0 || (exitCode === 2 && /^(pw|grp)ck /.test(command));
  return kind !== 'query' && (outcome === 'known-bug' || (outcome === 'passed' && worked));
}

/**
 * Each option of a program, with the spellings that no command has.
 * @param {string} program
 * @param {readonly { argv: string[], output: string }[]} commands
 */
function checkProgram(program, commands) {
  const own = commands.filter(({ argv }) => argv[0] === program);
  const options = own
    .filter(({ argv }) => argv.length === 2 && argv[1] === '--help')
    .flatMap(({ output }) => optionsIn(output));
  const used = new Set(own.flatMap(({ argv }) => spellingsUsed(argv.slice(1), options)));

  // One release may give an option a letter that another lacks.
  /** @type {Map<string, Set<string>>} */
  const byName = new Map();
  for (const { spellings } of options) {
    const name = `${program} ${spellings.at(-1)}`;
    byName.set(name, new Set([...(byName.get(name) ?? []), ...spellings]));
  }
  return [...byName].map(([name, spellings]) => ({
    program,
    name,
    missing: [...spellings].filter((spelling) => !used.has(spelling)),
  }));
}

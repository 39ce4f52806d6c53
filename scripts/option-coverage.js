// Checks that the latest runs in some artifacts folders together exercised every option in each program's
// --help, in its short and its long form. It reads the results and starts no host.
import { compiledTooling } from './compile.js';
import { compareOptions } from './option-coverage/compare.js';

const SELINUX = 'needs a host with an SELinux policy';

/** @type {import('./option-coverage/compare.js').Rules} */
const RULES = {
  required: [
    ['useradd', 'usermod', 'userdel', 'newusers', 'groupadd', 'groupmod', 'groupdel', 'gpasswd'],
    ['passwd', 'chage', 'chpasswd', 'chgpasswd', 'vipw', 'vigr'],
    ['pwck', 'grpck', 'pwconv', 'pwunconv', 'grpconv', 'grpunconv'],
  ].flat(),
  optional: ['chfn', 'chsh', 'expiry', 'faillog', 'groupmems', 'lastlog', 'su'],
  excused: {
    'useradd --btrfs-subvolume-home': 'needs a btrfs file system',
    'useradd --selinux-user': SELINUX,
    'useradd --selinux-range': SELINUX,
    'usermod --selinux-user': SELINUX,
    'usermod --selinux-range': SELINUX,
    'userdel --selinux-user': SELINUX,
  },
};

/** @param {string} artifactsDir */
async function runIn(artifactsDir) {
  const { latestRun, mergeRuns } = await compiledTooling();
  const { tests, facts, errors } = mergeRuns(latestRun(artifactsDir));
  if (errors.length > 0) throw new Error(`The run in ${artifactsDir} is not whole: ${errors.join(' ')}`);
  if (tests.length === 0) throw new Error(`${artifactsDir} holds no results. Run "npm test" first.`);
  return { tests, hadMachines: facts.some(({ engine }) => engine.startsWith('QEMU')) };
}

try {
  const folders = process.argv.slice(2);
  if (folders.length === 0 || folders.some((folder) => folder.startsWith('-'))) {
    throw new Error('Usage: node scripts/option-coverage.js ARTIFACTS_DIR...');
  }
  const runs = await Promise.all(folders.map(runIn));
  const tests = runs.flatMap((run) => run.tests);
  // A virtual machine has all that the excuses name.
  const rules = runs.some(({ hadMachines }) => hadMachines) ? { ...RULES, excused: {} } : RULES;
  const { programs, options, exercised, excused, problems } = compareOptions(tests, rules);

  console.log(`The suite runs ${exercised} of the ${options} options of ${programs} programs.`);
  for (const name of excused) console.log(`Excused: ${name} ${RULES.excused[name]}.`);
  if (excused.length > 0)
    console.log('To cover those, add the folder of "npm test -- --provider=qemu tests/system/machine".');
  for (const problem of problems) console.error(problem);
  if (problems.length > 0) process.exitCode = 1;
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
}

// Makes a fresh clone ready to run. It needs no npm package before it has installed them.
const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`This is Node ${process.versions.node}. Install Node 20.19 or later, and run this again.`);
  process.exit(2);
}

async function setUp() {
  const { compile, root } = await import('./compile.js');
  const { installNpmPackages } = await import('./setup/npm-packages.js');
  installNpmPackages(root);
  compile();
  const { prepareMachine } = await import('./setup/machine.js');
  console.log(`Ready, with ${await prepareMachine()}.`);
}

setUp().catch((/** @type {Error} */ error) => {
  console.error(`Set-up failed. ${error.message}`);
  process.exitCode = error.name === 'UsageError' ? 2 : 3;
});

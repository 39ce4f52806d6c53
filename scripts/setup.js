// Makes a fresh clone ready to run. It needs no npm package before it has installed them.
import { readFileSync } from 'node:fs';

import { isSupportedNode } from './setup/node-version.js';

const range = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).engines.node;
if (!isSupportedNode(process.versions.node, range)) {
  console.error(`Node ${process.versions.node} is not supported. Install a version in the range ${range}.`);
  process.exit(2);
}

async function setUp() {
  const { compile, root } = await import('./compile.js');
  const { installNpmPackages } = await import('./setup/npm-packages.js');
  installNpmPackages(root);
  await compile();
  const { prepareMachine } = await import('./setup/machine.js');
  console.log(`Ready, with ${await prepareMachine()}.`);
}

setUp().catch((/** @type {Error} */ error) => {
  console.error(`Set-up failed. ${error.message}`);
  process.exitCode = error.name === 'UsageError' ? 2 : 3;
});

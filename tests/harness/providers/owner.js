// A run for the tests to kill: owner.js IMAGE [FOLDER]. It holds a container on a network, or builds FOLDER.
import { compiledTooling } from '../../../scripts/compile.js';

const { createNetwork, ensureImage, findEngine, openRunScope, startContainer } = await compiledTooling();
const [image = '', folder] = process.argv.slice(2);

const scope = openRunScope();
const engine = await findEngine(scope, process.env['PRIVATE_SERVICE'] ? [] : undefined);
const announce = () => console.log(JSON.stringify({ id: scope.id, dir: scope.dir }));
process.stdin.resume();
process.on('SIGINT', () => void scope.close().then(() => process.exit(130)));

if (folder) {
  const progress = (/** @type {string} */ line) => line === 'under way' && announce();
  await ensureImage(engine, { folder, name: 'slow' }, progress).catch(console.error);
} else {
  const network = await createNetwork(engine, scope.id);
  const container = await startContainer(engine, { image, hostname: 'box', runId: scope.id, network });
  await container.exec(['sleep', '1000']);
  announce();
}

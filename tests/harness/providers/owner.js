// A run for the tests to kill: owner.js IMAGE [FOLDER]. It holds a container on a network, or builds FOLDER.
const load = (/** @type {string} */ name) =>
  import(new URL(`../../../dist/framework/${name}.js`, import.meta.url).href);
const [image, folder] = process.argv.slice(2);

const scope = (await load('engine/clean-up/run-scope')).openRunScope();
const engine = await (
  await load('engine/engine')
).findEngine(scope, process.env['PRIVATE_SERVICE'] ? [] : undefined);
const announce = () => console.log(JSON.stringify({ id: scope.id, dir: scope.dir }));
process.stdin.resume();
process.on('SIGINT', () => void scope.close().then(() => process.exit(130)));

if (folder) {
  const progress = (/** @type {string} */ line) => line === 'under way' && announce();
  const { ensureImage } = await load('images/image');
  await ensureImage(engine, { folder, name: 'slow' }, progress).catch(console.error);
} else {
  const network = await (await load('engine/network')).createNetwork(engine, scope.id);
  const container = await (
    await load('engine/container')
  ).startContainer(engine, { image, hostname: 'box', runId: scope.id, network });
  await container.exec(['sleep', '1000']);
  announce();
}

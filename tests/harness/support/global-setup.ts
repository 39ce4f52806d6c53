import { imageFolder } from '../../../framework/images/distro.ts';
import { formatEndpoint } from '../../../framework/engine/endpoint.ts';
import { findEngine } from '../../../framework/engine/engine.ts';
import { ensureImage } from '../../../framework/images/image.ts';
import { openCompiledRunScope } from './run-scope.ts';

/** Compiles once, and gives all harness tests one engine, through DOCKER_HOST, and the default image as HARNESS_IMAGE. */
export default async function setUp() {
  const scope = await openCompiledRunScope();
  try {
    const engine = await findEngine(scope);
    process.env['DOCKER_HOST'] ||= formatEndpoint(engine.endpoint);
    const debian = { name: 'debian', folder: imageFolder('debian') };
    process.env['HARNESS_IMAGE'] = await ensureImage(engine, debian, (text, detail) => {
      if (!detail) console.log(text);
    });
  } catch (error) {
    await scope.close();
    throw error;
  }
  return () => scope.close();
}

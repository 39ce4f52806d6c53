import { imageFolder } from '../../../framework/images/distro.ts';
import { formatEndpoint } from '../../../framework/engine/endpoint.ts';
import { findEngine } from '../../../framework/engine/engine.ts';
import { ensureImage } from '../../../framework/images/image.ts';
import { ensureResident } from '../../../framework/restore/ways/resident-program.ts';
import { openCompiledRunScope } from './run-scope.ts';

/** Compiles once, also the resident helper, and gives all harness tests one engine, through DOCKER_HOST, and the default image as HARNESS_IMAGE. */
export default async function setUp() {
  const scope = await openCompiledRunScope();
  try {
    const engine = await findEngine(scope);
    process.env['DOCKER_HOST'] ||= formatEndpoint(engine.endpoint);
    const debian = { name: 'debian', folder: imageFolder('debian') };
    const progress = (text: string, detail: boolean) => {
      if (!detail) console.log(text);
    };
    process.env['HARNESS_IMAGE'] = await ensureImage(engine, debian, progress);
    await ensureResident(engine, scope.id, progress);
  } catch (error) {
    await scope.close();
    throw error;
  }
  return () => scope.close();
}

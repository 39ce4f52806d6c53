// Started by the shell that openRunScope leaves behind, once a run has died without cleaning up.
import { sleep } from '../../common/clock.ts';
import { cleanUpRun } from './clean-up.ts';
import { killWorkers } from './workers.ts';

// The run's workers outlive it by a moment, and the engine may be creating a container for one.
await sleep(500);
for (const dir of process.argv.slice(2)) {
  await killWorkers(dir);
  await cleanUpRun(dir);
}

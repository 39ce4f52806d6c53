// The program of the early worker: it loads what every worker needs, and then becomes one of vitest's.
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';

import { enlistWorker } from '../../engine/clean-up/workers.ts';
import { dropStartedAhead, startAhead } from '../../providers/containers/started-ahead.ts';
import { COMMON_PROGRAMS } from '../../roles/shadow/programs.ts';
import { BrokerClient } from '../../runner/broker-client.ts';
import type { Assignment, EarlyMessage, HeadStart } from '../early-worker.ts';

// Ctrl-C reaches the whole process group, and the main process decides what follows from it.
process.on('SIGINT', () => {});
process.on('disconnect', () => process.exit(1));

const assignment = new Promise<Assignment | null>((resolve) => {
  process.on('message', function listen(message: EarlyMessage): void {
    if ('headStart' in message) return startClient(message.headStart);
    process.off('message', listen);
    resolve(message.assignment);
  });
});
await import('./preload.ts');

const assigned = await assignment;
if (assigned === null) {
  await dropStartedAhead();
  process.exit(0);
}
Object.assign(process.env, assigned.env);
await import(pathToFileURL(assigned.entrypoint).href);
process.send?.('ready');

function startClient({ brokerSocket, distro, privileged }: HeadStart): void {
  enlistWorker(dirname(brokerSocket));
  // The run does not end while this line is open.
  const broker = new BrokerClient(brokerSocket);
  const image = broker.call('readyImage', distro).catch(() => null);
  void startAhead(image, { hostname: 'client', needs: COMMON_PROGRAMS, privileged }, () => broker.close());
}

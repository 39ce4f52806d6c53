import { appendFileSync } from 'node:fs';
import { defineTopology, Role } from 'shadow-test-framework';

/** Adds a line to this worker's file of events. */
export const record = (event: string) => appendFileSync(`events-${process.pid}`, `${event}\n`);

const recorded = (event: string) => async () => record(event);

class Leader extends Role {
  override setupHost = recorded('host set-up');
  override teardownHost = recorded('host teardown');

  override async setup() {
    record('role set-up');
    this.host.addArtifact('state.txt', async () => (await this.run('cat /srv/shared')).stdout);
  }

  override async teardown() {
    record('role teardown');
    if (await this.fs.exists('/srv/sabotage')) throw new Error('the role teardown broke');
  }
}

export const cluster = defineTopology({
  name: 'cluster',
  roles: {
    leader: { role: Leader, image: { layer: new URL('layer', import.meta.url) } },
    nodes: { role: Role, count: 2, artifacts: ['/srv/*.log'] },
  },
  async setup({ leader }) {
    record('topology set-up');
    await leader.fs.write('/srv/shared', 'from set-up');
  },
  teardown: recorded('topology teardown'),
  beforeEach: recorded('before each'),
  async afterEach({ leader }) {
    record('after each');
    if (await leader.fs.exists('/srv/sabotage')) throw new Error('afterEach broke');
  },
});

export const solo = defineTopology({ name: 'solo', roles: { leader: Role } });

export const broken = defineTopology({
  name: 'broken',
  roles: { leader: Role },
  artifacts: ['/srv/why'],
  setup: ({ leader }) => leader.run('echo no licence | tee /srv/why >&2; exit 7'),
  async teardown() {
    throw new Error('the topology teardown broke');
  },
});

export const unmet = defineTopology({
  name: 'unmet',
  roles: { leader: Role },
  requires: 'program:no-such-program',
  setup: recorded('set-up of unmet'),
});

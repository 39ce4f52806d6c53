// What every worker needs.
import 'vitest/worker';

import '../../index.ts';
import '../../providers/containers/provider.ts';
import '../../transport/keys.ts';
import '../../transport/ssh-connection.ts';
import './runner.ts';

import { test } from 'shadow-test-framework/topologies/client';

test("moves a resident's home", ({ client }) => client.usermod('-m', '-d', '/srv/moved', 'resident'));

test('comes next', ({ client }) => client.useradd('tuser'));

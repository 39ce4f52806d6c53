import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  formatAptSettings,
  parseAptSettings,
  settingsForImage,
} from '../../../framework/images/apt-settings.ts';
import { proxyArguments } from '../../../framework/images/build-proxy.ts';

const LASTING = 'Acquire::Check-Valid-Until "false";\nAcquire::http::Timeout "5";\n';
const PRIVATE = `Acquire::http::proxy "http://me:secret@apt.test:3142";
Acquire::http::Proxy::mirror.test "http://me:secret@other.test";
Acquire::https::Proxy "DIRECT";
Acquire::https::SslKey "/etc/key.pem";
Acquire::AllowInsecureRepositories "1";
`;
const settings = parseAptSettings(
  `Acquire "";\nAcquire::Languages:: "none";\nAcquire::IndexTargets::deb::Packages::Optional "0";\n${LASTING}${PRIVATE}`,
);

test("a bootstrap gets all of apt's settings for access to mirrors, and its image none that are private", () => {
  expect(formatAptSettings(settings)).toBe(LASTING + PRIVATE);
  expect(formatAptSettings(settingsForImage(settings))).toBe(LASTING);
});

test("apt's settings are written as they were read", () => {
  const setting = fc.record({
    name: fc.stringMatching(/^Acquire::https?::[\w.-]+$/),
    value: fc.stringMatching(/^[ !#-~]+$/),
  });
  const property = fc.property(fc.array(setting), (written) => {
    expect(parseAptSettings(formatAptSettings(written))).toEqual(written);
  });
  fc.assert(property, { seed: 1 });
});

test.for<[Record<string, string>, Record<string, string>]>([
  [{ http_proxy: ' ', PATH: '/bin' }, {}],
  [{ HTTPS_PROXY: ' http://a\r' }, { https_proxy: 'http://a', HTTPS_PROXY: 'http://a' }],
  [
    { no_proxy: 'a,b', NO_PROXY: 'c' },
    { no_proxy: 'a,b', NO_PROXY: 'a,b' },
  ],
])('with the environment %j a build gets %j', ([env, expected]) => {
  expect(proxyArguments(env, [])).toEqual(expected);
});

test("apt's proxy is used only where no variable names one", () => {
  const proxy = 'http://me:secret@apt.test:3142';

  expect(proxyArguments({}, settings)).toEqual({ http_proxy: proxy, HTTP_PROXY: proxy });
  expect(proxyArguments({ HTTP_PROXY: 'http://a' }, settings)).toEqual({
    http_proxy: 'http://a',
    HTTP_PROXY: 'http://a',
  });
});

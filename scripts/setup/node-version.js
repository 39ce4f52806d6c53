/**
 * Whether a version of Node is in a range such as `^20.19.0 || >=24.0.0`. Set-up asks this before it has
 * installed the semver package.
 * @param {string} version
 * @param {string} range
 */
export function isSupportedNode(version, range) {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return [...range.matchAll(/(\^|>=)(\d+)\.(\d+)/g)].some(([, operator, leastMajor, leastMinor]) =>
    major === Number(leastMajor)
      ? minor >= Number(leastMinor)
      : operator === '>=' && major > Number(leastMajor),
  );
}

'use strict';
// Only webpack runs this. It bundles the optional peer that the query names, or else leaves it for Node to find.
module.exports = async function loadPeer() {
  const name = this.resourceQuery.slice(1);
  const resolve = this.getResolve({ dependencyType: 'commonjs' });
  // Next.js resolves a missing peer to `false`, and would bundle an empty module for it.
  const path = await resolve(this.context, name).catch(() => false);
  return `module.exports = ${path ? 'require' : '__non_webpack_require__'}(${JSON.stringify(name)});`;
};

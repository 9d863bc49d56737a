// Loads the chunks of the bundle with V8's code cache, which Node 20 does not do by itself. Compiling them would
// otherwise take longer than most commands run.
const { readFileSync } = require('node:fs');
const path = require('node:path');
const { Script } = require('node:vm');

const DIST = path.join(__dirname, '..', 'dist');
const PARAMETERS = 'exports, require, module, __filename, __dirname, importModule';

/** V8 passes over a cache that another version of it made. */
const compile = (filename, cachedData) =>
  new Script(`(function (${PARAMETERS}) {${readFileSync(filename, 'utf8')}\n})`, { filename, cachedData });

/** The bundle's `require`. The build has its own `scriptOf`, to make the caches. */
function loader(scriptOf = (file) => compile(file, readFileSync(`${file}.cache`))) {
  const modules = new Map();
  return function load(name) {
    if (!name.startsWith('./')) return require(name);
    if (!modules.has(name)) {
      const [file, module] = [DIST + path.sep + name.slice(2), { exports: {} }];
      modules.set(name, module);
      scriptOf(file).runInThisContext()(module.exports, load, module, file, DIST, (url) => import(url));
    }
    return modules.get(name).exports;
  };
}

module.exports = { DIST, compile, loader };

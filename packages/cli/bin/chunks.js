// Loads the chunks of the bundle with V8's code cache, which Node 20 does not do by itself. Compiling them would
// otherwise take longer than most commands run.
const { readFileSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { Script } = require('node:vm');

const DIST = path.join(__dirname, '..', 'dist');
const PARAMETERS = 'exports, require, module, __filename, __dirname, importModule';
const modules = new Map();

const compile = (filename, options) =>
  new Script(`(function (${PARAMETERS}) {${readFileSync(filename, 'utf8')}\n})`, { filename, ...options });

/** The bundle's `require`. V8 passes over a cache that another version of it made. */
function load(name) {
  if (!name.startsWith('./')) return require(name);
  if (!modules.has(name)) {
    const [file, module] = [path.join(DIST, name), { exports: {} }];
    modules.set(name, module);
    const run = compile(file, { cachedData: readFileSync(`${file}.cache`) }).runInThisContext();
    run(module.exports, load, module, file, DIST, (url) => import(url));
  }
  return modules.get(name).exports;
}

/** For the build. */
function writeCache(name) {
  const file = path.join(DIST, name);
  const v8=require('v8');v8.setFlagsFromString('--no-lazy');const s=compile(file);v8.setFlagsFromString('--lazy');writeFileSync(`${file}.cache`, s.createCachedData());
}

module.exports = { load, writeCache };

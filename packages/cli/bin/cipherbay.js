#!/usr/bin/env node
require('./chunks.js').loader()('./main.cjs');

require('./chunks.js').loader()('./register.cjs');

// tsyringe refuses to load without this. It is a module of its own because some bundlers run a CommonJS import only
// when they reach the module that names it, which would be after tsyringe.
import 'reflect-metadata/lite';

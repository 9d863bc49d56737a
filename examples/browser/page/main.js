import { setUpInspect } from './inspect.js';
import { Panel } from './panel.js';
import { setUpRace } from './race.js';
import { setUpRequest } from './request.js';

setUpInspect(new Panel('inspect'));
setUpRequest(new Panel('request'));
setUpRace(new Panel('race'));

import { describeIdMap } from '../support/id-maps.ts';

describeIdMap('uid');

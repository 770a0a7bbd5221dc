// `import 'rezo/pac'` puts the PAC interpreter into a bundle. A program that is not bundled does not need it.
import { includePac } from '../presets/platform/pac';

includePac();

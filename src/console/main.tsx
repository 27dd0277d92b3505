import '@fontsource-variable/inter/wght.css';
import '@fontsource-variable/jetbrains-mono/wght.css';
import './styles/theme.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/shell.css';
import './styles/parts.css';
import './styles/results.css';
import './styles/diagram.css';
import './styles/editor.css';
import './styles/pages.css';
import { render } from 'preact';
import { assertDefined } from '../common/errors.js';
import { App } from './shell/app.js';
import { applyTheme } from './state/theme.js';

applyTheme();
render(<App />, assertDefined(document.getElementById('app'), 'the root element'));

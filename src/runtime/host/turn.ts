export { nextTurn } from '../turns';

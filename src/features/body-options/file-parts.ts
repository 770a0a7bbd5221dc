import { PlatformFormData, type RequestConfig } from '../../core/index';
import { isIterable } from '../../runtime/kinds';

type Environment = RequestConfig['env'];
type FormClass = new () => { append(name: string, value: unknown, options?: unknown): void };

const subclasses = new WeakMap<object, FormClass>();

/**
 * The same `env`, with a form class that sends bytes as a file. The `form-data` package gives them no file name,
 * and servers then take them for a text field. A standard FormData names them `blob` by itself.
 */
export function withFileParts(env: Environment): Environment {
  const Form = (env?.FormData ?? PlatformFormData) as FormClass;
  if (!Form || isIterable(Form.prototype)) return env;
  let Subclass = subclasses.get(Form);
  if (!Subclass) {
    Subclass = class extends Form {
      override append(name: string, value: unknown, options?: unknown): void {
        super.append(name, value, options ?? (ArrayBuffer.isView(value) ? 'blob' : undefined));
      }
    };
    // A config that is sent again already has the subclass.
    subclasses.set(Form, Subclass).set(Subclass, Subclass);
  }
  return { ...env, FormData: Subclass };
}

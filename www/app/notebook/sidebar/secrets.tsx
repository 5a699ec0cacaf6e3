import type { JSX } from "preact";
import { useStored } from "../../library.ts";
import { SecretForm } from "../../settings/secrets.tsx";
import { attempt } from "../../ui/notices.tsx";
import { useWorkspace } from "../workspace.ts";

export function Secrets(): JSX.Element {
  const stored = useWorkspace().storage;
  const names = useStored((library) => library.secrets.names()) ?? [];
  return (
    <>
      <p class="bp-note">
        Tick the secrets that this notebook may read with <code>System.fetch_env!/1</code>.
      </p>
      <ul class="rows">
        {names.map((name) => (
          <li key={name}>
            <label class="check">
              <input
                type="checkbox"
                checked={stored.grantedSecrets.includes(name)}
                onChange={({ currentTarget }) =>
                  attempt(() => stored.grantSecret(name, currentTarget.checked))
                }
              />
              <code class="name">LB_{name}</code>
            </label>
          </li>
        ))}
      </ul>
      <SecretForm onAdded={(name) => stored.grantSecret(name, true)} />
    </>
  );
}

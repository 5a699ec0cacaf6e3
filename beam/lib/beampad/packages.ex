defmodule Beampad.Packages do
  @moduledoc """
  What `Mix.install/2` does in a cell. Hex is out of reach, so it starts the packages that are on the
  code path, warns once about the others and goes on. Version requirements are not checked.
  """

  # Beampad has its own implementations of these.
  @built_in [:kino, :kino_vega_lite, :vega_lite]

  @spec install([atom() | tuple()], keyword()) :: :ok
  def install(dependencies, options \\ []) when is_list(dependencies) do
    Application.put_all_env(Keyword.get(options, :config, []), persistent: true)
    System.put_env(Keyword.get(options, :system_env, []))

    {provided, missing} =
      (Enum.map(dependencies, &name/1) -- @built_in) |> Enum.split_with(&load/1)

    if Keyword.get(options, :start_applications, true), do: Enum.each(provided, &start/1)
    Application.put_env(:beampad, :missing_packages, Enum.uniq(missing() ++ missing))
    if missing != [], do: warn(missing)
    :ok
  end

  defp name(name) when is_atom(name), do: name
  defp name(dependency) when is_atom(elem(dependency, 0)), do: elem(dependency, 0)
  defp name(other), do: raise(ArgumentError, "expected a dependency, got: #{inspect(other)}")

  defp load(name), do: Application.load(name) in [:ok, {:error, {:already_loaded, name}}]

  defp start(name) do
    with {:error, {failed, reason}} <- Application.ensure_all_started(name) do
      raise "could not start #{failed}: #{Application.format_error(reason)}"
    end
  end

  defp warn(missing) do
    IO.puts(:stderr, [
      IO.ANSI.format([:yellow, "warning: "]),
      "Mix.install cannot download packages here, and this site does not provide: ",
      Enum.join(missing, ", "),
      ".\nThe notebook goes on without them. A site adds a compiled package with ",
      "`beampad site OUT --pack APP_DIR`."
    ])
  end

  defp missing, do: Application.get_env(:beampad, :missing_packages, [])

  @doc "Adds a pointer to that warning, if the error is about a module that is not there."
  @spec explain(String.t()) :: String.t()
  def explain(error) do
    with [_ | _] = missing <- missing(), module when is_binary(module) <- absent_module(error) do
      name = module |> String.downcase() |> String.replace(["_", "."], "")
      owners = Enum.filter(missing, &String.starts_with?(name, String.replace("#{&1}", "_", "")))
      packages = Enum.join(if(owners == [], do: missing, else: owners), " or ")

      "#{error}\n\n#{module} may belong to #{packages}, which this site does not provide. " <>
        "See the warning from Mix.install."
    else
      _ -> error
    end
  end

  defp absent_module(error) do
    pattern =
      ~r/module :?([\w.]+) is not (?:available\)|loaded)|cannot expand struct ([\w.]*\w)|undefined function '?(?:Elixir\.)?([\w.]+)'?:/

    with [_ | groups] <- Regex.run(pattern, error),
         module = List.last(groups),
         false <- String.starts_with?(module, "Kino.JS"),
         false <- Enum.any?([:"#{module}", Module.concat([module])], &Code.ensure_loaded?/1),
         do: module
  end
end

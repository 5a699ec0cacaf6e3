defmodule Beampad.Packages.Builder.RebarConfig do
  @moduledoc """
  What a package's `rebar.config` says about compiling it as a dependency.
  """

  @type t :: %{
          folders: [String.t()],
          first_files: [charlist()],
          erlang_options: [term()],
          leex_options: [term()],
          yecc_options: [term()]
        }

  @spec read(Path.t()) :: t()
  def read(source) do
    terms = source |> read_terms() |> with_profile(:prod)
    options = terms |> setting(:erl_opts) |> Enum.flat_map(&compiler_option/1)
    folders = source_folders(terms, options)
    first_files = setting(terms, :erl_first_files) ++ setting(options, :erl_first_files)

    %{
      folders: folders,
      first_files: Enum.map(first_files, &to_charlist/1),
      erlang_options: for(folder <- folders, do: {:i, to_charlist(folder)}) ++ options,
      leex_options: generator_options(terms, :xrl_opts),
      yecc_options: generator_options(terms, :yrl_opts)
    }
  end

  defp read_terms(source) do
    file = Path.join(source, "rebar.config")
    written = with {:ok, terms} <- :file.consult(file), do: terms, else: (_none -> [])
    script = to_charlist(file <> ".script")

    # A script that calls rebar3 itself fails here, and is nearly always about tests or plugins.
    case File.cd!(source, fn -> :file.script(script, CONFIG: written, SCRIPT: script) end) do
      {:ok, terms} when is_list(terms) -> terms
      _none -> written
    end
  end

  defp with_profile(terms, name), do: (terms |> setting(:profiles) |> setting(name)) ++ terms

  # A profile adds to a list, and where both define a macro, the profile's value counts.
  defp setting(terms, key) do
    key |> :proplists.append_values(terms) |> Enum.uniq_by(&with({:d, name, _} <- &1, do: name))
  end

  defp source_folders(terms, options) do
    case setting(terms, :src_dirs) ++ setting(options, :src_dirs) do
      [] -> ["src"]
      folders -> for folder <- folders, do: to_string(with {name, _options} <- folder, do: name)
    end
  end

  defp generator_options(terms, key) do
    terms |> setting(key) |> :proplists.unfold() |> Keyword.delete(:warnings_as_errors)
  end

  defp compiler_option({:platform_define, pattern, name}) do
    if on_platform?(pattern), do: [{:d, name}], else: []
  end

  defp compiler_option({:platform_define, pattern, name, value}) do
    if on_platform?(pattern), do: [{:d, name, value}], else: []
  end

  defp compiler_option(:warnings_as_errors), do: []
  defp compiler_option(option), do: [option]

  defp on_platform?(pattern) do
    bits = :erlang.system_info(:wordsize) * 8
    platform = "#{System.otp_release()}.0-#{:erlang.system_info(:system_architecture)}-#{bits}"
    :re.run(platform, pattern) != :nomatch
  end
end

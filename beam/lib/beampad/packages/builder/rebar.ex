defmodule Beampad.Packages.Builder.Rebar do
  @moduledoc """
  Builds a plain rebar3 or erlang.mk package. Mix would run rebar3, which is a program of its own, so
  this gives the package's options to Mix's compilers instead. Plugins and hooks are not run.
  """

  alias Beampad.Packages.Applications
  alias Beampad.Packages.Builder.RebarConfig

  @spec compile(atom(), Path.t(), String.t(), keyword()) :: :ok | :error
  def compile(app, source, version, project) do
    config = RebarConfig.read(source)

    project =
      project ++
        [
          app: app,
          version: version,
          erlc_paths: config.folders,
          erlc_options: config.erlang_options,
          leex_options: config.leex_options,
          yecc_options: config.yecc_options
        ]

    Mix.Project.in_project(app, source, project, fn _module ->
      ebin = Path.join(Applications.compiled_folder(app), "ebin")
      Mix.Project.build_structure()
      Code.prepend_path(ebin)

      with :ok <- run_compiler("yecc"),
           :ok <- run_compiler("leex"),
           :ok <- compile_in_order(config.first_files, config.erlang_options, ebin),
           :ok <- run_compiler("erlang"),
           do: write_resource(app, version, ebin)
    end)
  end

  defp run_compiler(name) do
    if match?({:error, _}, Mix.Task.run("compile.#{name}")), do: :error, else: :ok
  end

  # Mix has no option for an order. It leaves these files alone afterwards, as they are up to date.
  defp compile_in_order([], _options, _ebin), do: :ok

  defp compile_in_order([file | rest], options, ebin) do
    as_mix_does = [:debug_info, :report, outdir: to_charlist(ebin), i: ~c"include"]

    case :compile.file(file, Enum.filter(options, &available?/1) ++ as_mix_does) do
      {:ok, _module} -> compile_in_order(rest, options, ebin)
      :error -> :error
    end
  end

  # A transform for the whole package may be one of the files that are still to come.
  defp available?({:parse_transform, module}), do: Code.ensure_loaded?(module)
  defp available?(_option), do: true

  defp write_resource(app, version, ebin) do
    case Path.wildcard("src/*.app.src") ++ Path.wildcard("ebin/*.app") do
      [file | _] ->
        {:ok, [{:application, _name, keys}]} = :file.consult(file)

        modules =
          for beam <- Path.wildcard("#{ebin}/*.beam"),
              do: beam |> Path.basename(".beam") |> String.to_atom()

        keys = Keyword.merge(keys, vsn: version_of(keys[:vsn], version), modules: modules)
        text = :io_lib.format(~c"~tp.~n", [{:application, app, keys}])
        File.write!(Path.join(ebin, "#{app}.app"), IO.chardata_to_string(text))

      [] ->
        IO.puts(:stderr, "it has neither a mix.exs nor a src/#{app}.app.src")
        :error
    end
  end

  # The version may be an instruction to ask Git.
  defp version_of([digit | _] = written, _version) when digit in ?0..?9, do: written
  defp version_of(_instruction, version), do: to_charlist(version)
end

defmodule Beampad.Runtime do
  @moduledoc """
  Plays the host: starts the evaluator in an emulator of its own and speaks the protocol to it.

  Starting one takes a while, so the tests of a module share it. Each test has its own cells and
  container, and its cells are forgotten when it ends.
  """

  use ExUnit.CaseTemplate
  use GenServer

  @timeout 30_000

  using do
    quote do
      import Beampad.Runtime
    end
  end

  setup_all do
    folder = Path.join(System.tmp_dir!(), "beampad-test-#{System.pid()}-#{unique()}")
    File.mkdir_p!(Path.join(folder, "files"))
    on_exit(fn -> File.rm_rf!(folder) end)
    %{runtime: start_supervised!({__MODULE__, folder}), folder: folder}
  end

  setup %{runtime: runtime} do
    Process.put(:runtime, runtime)
    Process.put(:cells, [])
    Process.put(:container, "container-#{unique()}")
    GenServer.call(runtime, :subscribe)
    on_exit(fn -> GenServer.call(runtime, :clean_up) end)
  end

  @doc "Evaluates Elixir in a new cell below the test's earlier ones, unless options say otherwise."
  def elixir(source, options \\ []), do: "elixir" |> start(source, options) |> await()
  def erlang(source, options \\ []), do: "erlang" |> start(source, options) |> await()

  @doc "Sends `evaluate` and returns the cell's id."
  def start(language, source, options \\ []) do
    cell = Keyword.get_lazy(options, :cell, fn -> "cell-#{unique()}" end)
    cells = Process.get(:cells)
    unless cell in cells, do: Process.put(:cells, cells ++ [cell])

    defaults = %{
      type: "evaluate",
      cell: cell,
      language: language,
      source: source,
      parents: Enum.take_while(cells, &(&1 != cell)),
      container: Process.get(:container)
    }

    tell(Enum.into(options, defaults))
    cell
  end

  @doc "The cell's `evaluated` message, with its `outputs` and their text as `printed`."
  def await(cell, outputs \\ []) do
    receive do
      %{type: :output, cell: ^cell, output: output} ->
        await(cell, [output | outputs])

      %{type: :evaluated, cell: ^cell} = report ->
        outputs = Enum.reverse(outputs)
        printed = for %{type: :stream, text: text} <- outputs, into: "", do: text
        Map.merge(report, %{outputs: outputs, printed: Beampad.Text.plain(printed)})
    after
      @timeout -> flunk("#{cell} was not evaluated")
    end
  end

  @doc "Waits until the cell has printed the text."
  def await_printed(cell, expected, printed \\ "") do
    if printed =~ expected do
      printed
    else
      receive do
        %{type: :output, cell: ^cell, output: %{type: :stream, text: text}} ->
          await_printed(cell, expected, printed <> text)
      after
        @timeout -> flunk("#{cell} printed #{inspect(printed)}, not #{inspect(expected)}")
      end
    end
  end

  def tell(message), do: GenServer.cast(Process.get(:runtime), message)

  @doc "Sends a request that sees the test's cells, and returns the reply's value."
  def ask(type, fields \\ []) do
    request = unique()
    tell(Enum.into(fields, %{type: type, request: request, parents: Process.get(:cells)}))
    assert_receive %{type: :reply, request: ^request} = reply, @timeout
    if reply.error, do: {:error, reply.error}, else: reply.value
  end

  def defined(report), do: Map.new(report.defined, &{&1.id, &1.version})

  @doc "Whether the first cell used anything that the second defined."
  def depends?(report, on) do
    Enum.any?(on.defined, fn %{id: id} ->
      Enum.any?(report.used, fn used ->
        used == id or
          (String.ends_with?(used, "*") and
             String.starts_with?(id, String.trim_trailing(used, "*")))
      end)
    end)
  end

  defp unique, do: System.unique_integer([:positive])

  def start_link(folder), do: GenServer.start_link(__MODULE__, folder)

  @impl GenServer
  def init(folder) do
    paths =
      for app <- [:elixir, :logger, :ex_unit, :mix, :beampad],
          do: Application.app_dir(app, "ebin")

    paths = Enum.map(paths, &Path.expand/1)

    port =
      Port.open({:spawn_executable, System.find_executable("erl")}, [
        :binary,
        :nouse_stdio,
        packet: 4,
        cd: folder,
        env: [{~c"LANG", ~c"C.UTF-8"}, {~c"TMPDIR", to_charlist(folder)}],
        args: ~w(+S 1 +P 4096 +sbwt none -noinput -pa) ++ paths ++ ~w(-s Elixir.Beampad start)
      ])

    {:ok, %{port: port, test: nil, leftovers: []}}
  end

  @impl GenServer
  def handle_call(:subscribe, {pid, _}, state), do: {:reply, :ok, %{state | test: pid}}

  def handle_call(:clean_up, _from, state) do
    for message <- Enum.uniq(state.leftovers), do: command(state, message)
    {:reply, :ok, %{state | test: nil, leftovers: []}}
  end

  @impl GenServer
  def handle_cast(message, state) do
    command(state, message)
    {:noreply, %{state | leftovers: leftovers(message) ++ state.leftovers}}
  end

  defp leftovers(%{type: "evaluate", cell: cell, container: container}) do
    [%{type: "drop_container", container: container}, %{type: "forget", cell: cell}]
  end

  defp leftovers(_message), do: []

  defp command(state, message), do: Port.command(state.port, :erlang.term_to_binary(message))

  @impl GenServer
  def handle_info({_port, {:data, packet}}, state) do
    if state.test, do: send(state.test, :erlang.binary_to_term(packet))
    {:noreply, state}
  end
end

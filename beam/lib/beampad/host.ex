defmodule Beampad.Host do
  @moduledoc """
  The port to the host. `Beampad.Server` owns it and reads from it; any process may write.
  """

  @doc "Opens the port. The caller receives its packets."
  @spec open() :: port()
  def open do
    port = :erlang.open_port({:fd, 3, 4}, [:binary, {:packet, 4}, :eof])
    :erlang.register(__MODULE__, port)
    port
  end

  @spec emit(map()) :: :ok
  def emit(%{type: _} = message) do
    :erlang.port_command(__MODULE__, :erlang.term_to_binary(message, minor_version: 2))
    :ok
  end

  @doc "Answers a request with what `fun` returns, from a process of its own."
  @spec reply_later(integer(), (() -> term())) :: :ok
  def reply_later(request, fun) do
    spawn(fn ->
      # `fun` may run a cell's code, which can end its process in ways that cannot be caught.
      {_, ref} = spawn_monitor(fn -> send_reply(request, fun) end)

      receive do
        {:DOWN, ^ref, _, _, :normal} -> :ok
        {:DOWN, ^ref, _, _, reason} -> reply(request, nil, Exception.format_exit(reason))
      end
    end)

    :ok
  end

  defp send_reply(request, fun) do
    reply(request, fun.(), nil)
  catch
    kind, reason -> reply(request, nil, Exception.format_banner(kind, reason, __STACKTRACE__))
  end

  defp reply(request, value, error) do
    emit(%{type: :reply, request: request, value: value, error: error})
  end
end

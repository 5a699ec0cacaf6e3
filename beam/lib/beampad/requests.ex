defmodule Beampad.Requests do
  @moduledoc """
  The host's messages that do not concern scheduling. This runs in the server, so whatever may take
  time is handed to another process.
  """

  alias Beampad.Host

  @spec handle(map()) :: term()
  def handle(%{type: "line", prompt: prompt, text: text}) when is_binary(text) or text == nil do
    Beampad.IO.CellIO.answer(prompt, text)
  end

  def handle(%{type: "set_env", name: name, value: nil}), do: System.delete_env(name)
  def handle(%{type: "set_env", name: name, value: value}), do: System.put_env(name, value)

  def handle(%{request: request} = message) do
    Host.reply_later(request, fn -> answer(message) end)
  end

  defp answer(%{type: "memory"}) do
    Map.new(:erlang.memory([:total, :processes, :binary, :code, :ets, :atom]))
  end

  defp answer(%{type: type}), do: raise(ArgumentError, "unknown request #{inspect(type)}")
end

defmodule Kino.Output do
  @moduledoc """
  A kino that never changes. It holds one of the outputs of Beampad's runtime protocol.
  """

  @derive {Inspect, only: [:type]}
  defstruct [:type, :output]

  @type t :: %__MODULE__{type: atom(), output: map()}

  @doc false
  @spec new(atom(), keyword()) :: t()
  def new(type, fields), do: %__MODULE__{type: type, output: Map.new([{:type, type} | fields])}
end

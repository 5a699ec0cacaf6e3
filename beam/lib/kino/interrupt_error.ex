defmodule Kino.InterruptError do
  @moduledoc "Raised by `Kino.interrupt!/2`."

  defexception [:variant, :message]
end

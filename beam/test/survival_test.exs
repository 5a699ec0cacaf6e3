defmodule Beampad.SurvivalTest do
  use Beampad.Runtime, async: true

  defp interrupt(source) do
    cell = start("elixir", "IO.puts(:started); " <> source)
    await_printed(cell, "started")
    tell(%{type: "interrupt"})
    await(cell)
  end

  test "stopping ends a loop or a receive, and keeps variables and modules" do
    elixir("x = 1; defmodule Kept, do: def(f, do: 2)")
    assert interrupt("Stream.run(Stream.cycle([1]))").cause == :interrupted

    assert interrupt("Process.flag(:trap_exit, true); receive do: (:never -> 1)").error =~
             "stopped"

    assert elixir("x + Kept.f()").result == "3"
  end

  test "stopping ends the queued evaluations too, in order" do
    cells = for source <- ["Process.sleep(:infinity)", "1", "2"], do: start("elixir", source)
    tell(%{type: "interrupt"})

    for cell <- cells do
      assert_receive %{type: :evaluated} = report
      assert {report.cell, report.cause} == {cell, :interrupted}
    end
  end

  test "stopping keeps the tables and servers of earlier cells, but not the cell's own tasks" do
    elixir("{:ok, agent} = Agent.start_link(fn -> 1 end); table = :ets.new(:t, [:private])")

    for _ <- 1..2 do
      interrupt(
        "Process.register(Task.async(Process, :sleep, [:infinity]).pid, :task); Process.sleep(:infinity)"
      )

      report = elixir("{Agent.get(agent, & &1), :ets.insert(table, {1}), Process.whereis(:task)}")
      assert report.result == "{1, true, nil}"
    end

    assert elixir("Process.info(self(), :messages)").result == "{:messages, []}"
  end

  test "a linked crash ends the cell, naming the cause" do
    elixir("x = 1")
    report = elixir(~s|spawn_link(fn -> raise "boom" end); Process.sleep(:infinity)|)
    assert report.cause == :killed
    assert report.error =~ "** (RuntimeError) boom"

    assert erlang("spawn_link(fun() -> exit(bang) end), timer:sleep(infinity).").error =~
             "exit: bang"

    assert elixir("x").result == "1"
  end

  test "a kill and the memory limit are named" do
    assert elixir("Process.exit(self(), :kill)").error =~ "was killed"
    assert elixir("Process.exit(self(), :normal); Process.sleep(:infinity)").error =~ "normal"
    assert erlang("exit(self(), {memory_limit, 1 bsl 30}).").error =~ "memory limit of 1.0 GiB"
  end

  test "a spawn bomb meets the system limit and is cleared away" do
    elixir("{:ok, agent} = Agent.start(fn -> 1 end)")

    report =
      elixir("Stream.run(Stream.repeatedly(fn -> spawn(Process, :sleep, [:infinity]) end))")

    assert report.error =~ "SystemLimitError"
    assert report.printed =~ "of this cell were ended"
    assert erlang("f() -> compiled. is_process_alive(Agent).").result == "true"
  end

  test "a container that dies between cells is announced" do
    elixir("main = self()")
    elixir("Process.exit(main, :because)", container: "other")
    assert_receive %{type: :container_down, message: message}
    assert message =~ ":because"
    assert elixir("main == self()").result == "false"
  end

  test "a cell may kill its group leader" do
    cell = elixir("Process.exit(Process.group_leader(), :kill)").cell
    assert elixir("IO.puts(1)", cell: cell).printed == "1\n"
  end

  test "a message that makes no sense is reported" do
    tell(%{type: "evaluate", cell: 1})
    assert_receive %{type: :invalid}
    assert ask("nonsense") == {:error, ~s|** (ArgumentError) unknown request "nonsense"|}
    assert elixir("1").result == "1"
  end
end

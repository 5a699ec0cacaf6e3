ExUnit.start(max_cases: 2, assert_receive_timeout: 30_000)

import json


def test_protect_cost_steers_the_choice_and_the_result_verifies(weaklink, tmp_path):
    (tmp_path / "pipes.csv").write_text("source,target,capacity,protect_cost\ns,t,9,5\ns,t,4,2\ns,t,3,1\n")
    question = "flow", "pipes.csv", "--source", "s", "--sink", "t", "--remove", "edges", "--budget", 2
    done = weaklink("protect", *question, "--protect", 4, "--out", "plan.json")
    assert done.returncode == 0 and "proven" in done.stdout

    saved = json.loads((tmp_path / "plan.json").read_text())
    assert [item["edge"] for item in saved["protected"]] == [1, 2]
    assert (saved["protection"]["unprotected"], saved["after"], saved["status"]) == (3, 7, "optimal")
    assert weaklink("verify", "plan.json", "pipes.csv").returncode == 0

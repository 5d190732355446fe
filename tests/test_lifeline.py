import subprocess
import sys
import time

import psutil
from processes import survivors

WAIT = "import time; time.sleep(600)"


def start(code, **keys):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, **keys)


def test_a_worker_that_holds_pythons_lock_ends_with_its_owner_and_takes_its_children():
    code = """
import subprocess, sys
from tiestore.lifeline import end_with
end_with({})
subprocess.Popen([sys.executable, "-c", {!r}])
print(flush=True)
sum(range(10**14))
"""
    with start(WAIT) as owner, start(code.format(owner.pid, WAIT)) as worker:
        worker.stdout.readline()
        family = [root := psutil.Process(worker.pid), *root.children(recursive=True)]
        time.sleep(0.5)
        spared = worker.poll() is None
        owner.kill()
        assert (survivors(family), len(family), spared) == ([], 3, True)


def test_a_solvers_program_ends_with_the_process_that_started_it():
    program = f"import time; time.sleep(0.3); print(flush=True); {WAIT}"
    code = f"""
import sys
from tiestore.lifeline import run_program
run_program([sys.executable, "-c", {program!r}], None)
"""
    with start(code) as caller:
        caller.stdout.readline()
        children = psutil.Process(caller.pid).children()
        caller.kill()
        assert (survivors(children), len(children)) == ([], 2)

"""The cutting behaviour as a node: the `fishcut/cut` action."""

from __future__ import annotations

from collections.abc import Sequence

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import String
from std_srvs.srv import Trigger

from fishcut_interfaces.action import Cut
from fishcut_interfaces.msg import Contact, CutState
from fishcut_task.behaviour.job import Job
from fishcut_task.board import Vector
from fishcut_task.choices import STRATEGIES, WRENCH_TOPIC
from fishcut_task.knife import Knife
from fishcut_task.nodes.messages import FELT_TOPIC, STATE_QOS, declare_recipe, state_to_message
from fishcut_task.nodes.planner_motion import PlannerMotion
from fishcut_task.obstacles import cell_scene
from fishcut_task.outcomes import CANCELLED, INTERRUPTED
from fishcut_task.results.felt.witness import Witness
from puma560_common.errors import suggest
from puma560_common.kernels.plain_python import skip_compilation
from puma560_common.outcomes import COMPLETED
from puma560_common.ros.node import LATCHED, NodeClock, conclude, run_node, stamp_nanoseconds
from puma560_sensing.ros.listening import READINGS, Listener, frames_from_tf

TIMER_PERIOD = 0.02  # s
FEEDBACK_PERIOD = 0.1  # s


class CutterNode(Node):
    def __init__(self) -> None:
        super().__init__("cutter")
        self._recipe = declare_recipe(self)
        self.get_logger().info(f"The job is '{self._recipe.job}', by {self._recipe.path}")
        Knife(self._recipe)  # loads the kinematics now, and not when the first goal comes
        self._time = NodeClock(self)
        self._planner = PlannerMotion(self, self._time)
        self._job: Job | None = None
        self._last_job: Job | None = None
        self._goal: ServerGoalHandle | None = None
        self._accepting = True
        self._announced: tuple[str, int] | None = None
        self._feedback_due = 0.0

        self._frames = frames_from_tf(self, self._recipe.knife_length)
        self._listener = Listener(self, self._time, WRENCH_TOPIC, self._on_joints, self._on_wrench)
        self._listener.switch(True)
        if self._recipe.sensor != "wrench":
            self.create_subscription(Contact, "fishcut/contact", self._on_contact, READINGS)
        self._states = self.create_publisher(CutState, "fishcut/state", STATE_QOS)
        self._felt = self.create_publisher(String, FELT_TOPIC, LATCHED)
        self.create_service(Trigger, "fishcut/pause", lambda _, response: self._pause(True, response))
        self.create_service(Trigger, "fishcut/resume", lambda _, response: self._pause(False, response))
        self._timer = self.create_timer(TIMER_PERIOD, self._on_timer, autostart=False)
        self._discovery = self.create_timer(TIMER_PERIOD, self._serve_once_connected)

    def wind_down(self) -> bool:
        self._accepting = False
        if self._job:
            self._job.end(INTERRUPTED, "the cutter was shut down")
        return self._goal is None

    def _serve_once_connected(self) -> None:
        """A command sent before discovery is over would be lost, so the action appears only then."""
        if self._planner.connected:
            self._discovery.cancel()
            self._planner.declare(cell_scene(self._recipe))  # for other clients' moves; each job does so again
            self._server = ActionServer(
                self,
                Cut,
                "fishcut/cut",
                execute_callback=self._conclude,
                goal_callback=self._on_goal,
                handle_accepted_callback=self._begin,
                cancel_callback=lambda _: CancelResponse.ACCEPT,
            )

    def _on_goal(self, request: Cut.Goal) -> GoalResponse:
        if request.strategy and request.strategy not in STRATEGIES:
            objection = f"unknown strategy {request.strategy[:40]!r}; {suggest(request.strategy, STRATEGIES)}"
        elif self._goal or not self._accepting:
            objection = "a fish is being cut" if self._goal else "the cutter is shutting down"
        else:
            return GoalResponse.ACCEPT
        self.get_logger().warning(f"Goal rejected: {objection}")
        return GoalResponse.REJECT

    def _begin(self, goal: ServerGoalHandle) -> None:
        self._goal = goal
        strategy = goal.request.strategy or self._recipe.strategy
        self._job = Job(self._recipe, strategy, self._planner, self._time.now(), self._frames)
        if self._last_job:
            self._job.follow(self._last_job)
        self._witness = Witness(self._recipe, self._job)
        self._planner.client.reserve()
        self._ended = Future(executor=self.executor)
        self._timer.reset()
        goal.execute()

    async def _conclude(self, goal: ServerGoalHandle) -> Cut.Result:
        state: CutState = await self._ended
        self._goal = None
        conclude(goal, succeeded=state.outcome == COMPLETED, stopped=state.outcome == CANCELLED)
        self.get_logger().info(f"{state.outcome} {state.detail}")
        return Cut.Result(outcome=state.outcome, detail=state.detail, cycle_time=state.elapsed, probes=state.probes)

    def _pause(self, paused: bool, response: Trigger.Response) -> Trigger.Response:
        if self._job:
            self._job.pause(paused)
        response.success = self._job is not None
        response.message = "" if self._job else "no fish is being cut"
        return response

    def _on_joints(self, joints: Sequence[float], time: float) -> None:
        if self._job:
            self._job.senses.on_joints(joints, time)

    def _on_wrench(self, force: Vector, torque: Vector, frame: str, time: float) -> None:
        if (job := self._job) and job.senses.measures_force:
            before = job.senses.wrench
            job.senses.on_wrench(force, torque, frame, time)
            if job.senses.wrench is not before:
                self._update(job)

    def _on_contact(self, message: Contact) -> None:
        if self._job:
            self._listener.read_joints()
            self._job.senses.on_contact(
                message.state, self._listener.measured_at(stamp_nanoseconds(message.header.stamp))
            )
            self._update(self._job)

    def _on_timer(self) -> None:
        if self._job and self._goal:
            if self._goal.is_cancel_requested:
                self._job.end(CANCELLED, "the goal was cancelled")
            self._announced = None
            self._listener.read_joints()
            self._update(self._job)

    def _update(self, job: Job) -> None:
        now = self._time.now()
        job.update(now)
        self._witness.watch()
        state = job.state
        if self._goal is None or (self._announced == (state.phase, state.contact) and not state.outcome):
            return
        self._announced = (state.phase, state.contact)
        message = state_to_message(state, self._time.to_stamp(now))
        if state.outcome:  # before the last state, by which listeners tell whose it is
            self._felt.publish(String(data=self._witness.tissue()))
        self._states.publish(message)
        if state.outcome:
            self._job, self._last_job = None, job
            self._planner.client.release()
            self._timer.cancel()
            self._ended.set_result(message)
        elif now >= self._feedback_due:
            self._feedback_due = now + FEEDBACK_PERIOD
            self._goal.publish_feedback(Cut.Feedback(state=message))


def main() -> int:
    skip_compilation()
    return run_node(CutterNode, urgent=True)

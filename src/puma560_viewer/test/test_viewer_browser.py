"""The page in headless Chromium, with the arm's real nodes behind it."""

import contextlib
import io
import json
import re
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("viser")
pytest.importorskip("playwright")
pytest.importorskip("PIL")

from action_msgs.msg import GoalStatus, GoalStatusArray
from control_msgs.msg import JointJog
from geometry_msgs.msg import Point, TransformStamped, Vector3, WrenchStamped
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from rclpy.action import ActionClient
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, ColorRGBA, Empty, Float64, Header, String
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray
from websockets.sync.client import connect

from puma560_collision import Obstacle
from puma560_collision.ros.messages import obstacle_to_message
from puma560_common.ros.node import LATCHED
from puma560_common.ros.testing import Probe, private_domain
from puma560_description import JOINT_NAMES, load_model, robot_description
from puma560_interfaces.action import Move
from puma560_interfaces.msg import HardwareStatus, Motion
from puma560_interfaces.srv import ChangeScene

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
MODEL = load_model("kang")
NAMESPACE = "/left"
TIMEOUT = 60
SCENE = {"x": 0, "y": 0, "width": 600, "height": 800}  # the page, less its panel

pytestmark = [pytest.mark.ros, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")]


@contextlib.contextmanager
def running(package, *parameters):
    arguments = [word for parameter in parameters for word in ("-p", parameter)]
    module = "ros.node" if package == "puma560_planner" else "node"
    command = [sys.executable, "-m", f"{package}.{module}", "--ros-args", "-r", f"__ns:={NAMESPACE}", *arguments]
    with subprocess.Popen(command) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(TIMEOUT)
            finally:
                process.kill()
    assert process.returncode == 0


def picture(thing, **options):
    return np.asarray(Image.open(io.BytesIO(thing.screenshot(**options))).convert("RGB")).astype(int)


def goals_that_are(status, reports):
    return {
        bytes(goal.goal_info.goal_id.uuid)
        for report in reports[-1:]
        for goal in report.status_list
        if goal.status == status
    }


class Session:
    """A page of the view, and a node that sees what the page causes."""

    def __init__(self, probe, page):
        self.probe, self.page = probe, page
        self.states = probe.collect(JointState, "joint_states", qos_profile_sensor_data)
        self.statuses = probe.collect(HardwareStatus, "hardware/status", LATCHED)
        probe.node.create_publisher(String, "robot_description", LATCHED).publish(String(data=robot_description(MODEL)))
        addresses = probe.collect(String, "viewer/address", LATCHED)
        self.address = self.wait_for(lambda: addresses, "the view's address")[0].data
        self.open()

    def open(self):
        self.page.goto(f"{self.address}/?fixedDpr=0.5&initialCameraPosition=2.2,-1.5,1.35")
        self.page.get_by_role("button", name="STOP").wait_for()

    def wait_for(self, condition, what):
        return self.probe.wait_for(condition, what, TIMEOUT)

    def see(self, text):
        self.page.get_by_text(text).first.wait_for()

    def click(self, button):
        self.page.get_by_role("button", name=button).click()

    def fields(self):
        """x, y, z, roll, pitch and yaw."""
        return self.page.locator("input[inputmode=decimal]")

    def target(self):
        return np.array([float(self.fields().nth(i).input_value()) for i in range(3)])

    def type_target(self, *values):
        for index, value in enumerate(values):
            self.fields().nth(index).fill(str(value))

    def chosen_angles(self):
        return [float(text) for text in self.page.locator("tbody tr[style*=bold]").inner_text().split()[-6:]]

    def joints(self):
        """From a message sent after this call."""
        now = self.probe.node.get_clock().now().to_msg()

        def is_fresh(stamp):
            return (stamp.sec, stamp.nanosec) > (now.sec, now.nanosec)

        self.wait_for(lambda: self.states and is_fresh(self.states[-1].header.stamp), "joint states")
        return np.array(self.states[-1].position)

    def tool_position(self):
        return (MODEL.link_frames(self.joints())[6] @ [0, 0, MODEL.flange, 1])[:3]

    def move_to_target(self):
        def has_arrived():
            # A browser with no GPU can starve the planner, which then rightly stops the arm.
            if self.page.get_by_text("The move ended as").count():
                self.click("Move the arm there")
            return self.page.get_by_text("Arrived.").count() and np.allclose(
                self.tool_position(), self.target(), atol=0.002
            )

        self.click("Move the arm there")
        self.wait_for(has_arrived, "the arm to reach the target")

    def pixels(self, red, green, blue, more_than):
        """The x and y at which the scene's channels are each high (True) or low (False); none if there are few."""
        image, high = picture(self.page, clip=SCENE), np.array([red, green, blue])
        found = np.argwhere(image[..., high].min(axis=2) - image[..., ~high].max(axis=2) > 130)
        return found[:, ::-1].tolist() if len(found) > more_than else []


class Jogger:
    """Presses the page's jog buttons, and hears what the planner makes of it."""

    def __init__(self, session):
        self._session, self._page = session, session.page
        self.states = session.probe.collect(String, "planner/jog_state", LATCHED)

    def shows(self, text):
        return self._page.get_by_text(text).count()

    def hold(self, button, until):
        """Leaves the mouse down. A starved page rightly loses its hold, so it then presses again."""

        def is_done():
            done = until()
            if not done and self.shows("Not jogging"):
                self._page.mouse.up()
                self._page.mouse.down()
            return done

        self._page.get_by_role("button", name=button, exact=True).hover()
        self._page.mouse.down()
        self._session.wait_for(is_done, f"the effect of {button}")

    def has_moved(self):
        """A condition."""
        start = self._session.joints()
        return lambda: np.abs(self._session.joints() - start).max() > 0.002

    def rest(self):
        self._session.wait_for(lambda: self.states and self.states[-1].data != "moving", "the jog's end")
        return self._session.joints()


class Link:
    """The jog socket as a second page uses it, without the cost of drawing one."""

    def __init__(self, session, socket):
        self._session, self._socket = session, socket
        self._presses = 0

    def tick(self):
        tick = self._socket.recv(TIMEOUT)
        with contextlib.suppress(TimeoutError):
            while True:
                tick = self._socket.recv(0)
        return float(tick)

    def press(self, axis, sign, age=0.0, speed="Slow"):
        self._presses += 1
        report = {"press": self._presses, "axis": axis, "sign": sign, "speed": speed, "tick": self.tick() - age}
        self._socket.send(json.dumps(report))

    def tap(self, axis, sign, until, speed="Slow"):
        """Ends with the button down, and says no more."""
        self._session.wait_for(lambda: until() or self.press(axis, sign, speed=speed), f"the effect of {axis}")


@pytest.fixture(scope="module")
def page():
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--enable-unsafe-swiftshader"])
        page = browser.new_page(viewport={"width": 1000, "height": 800})
        page.set_default_timeout(TIMEOUT * 1000)
        problems = []
        # The page's policy keeps viser from fetching its sorter of Gaussian splats.
        page.on("pageerror", lambda error: error.message == "Failed to fetch" or problems.append(error))
        page.on(
            "request", lambda ask: ask.url.startswith(("http://127.0.0.1", "blob:", "data:")) or problems.append(ask)
        )
        yield page
        browser.close()
    assert not problems


class TestWithTheArm:
    @pytest.fixture(scope="class")
    def session(self, page):
        with private_domain(), contextlib.ExitStack() as nodes:
            for package in ("puma560_hw_interface", "puma560_planner", "puma560_kinematics", "puma560_viewer"):
                process = nodes.enter_context(running(package))
            with Probe(NAMESPACE) as probe:
                session = Session(probe, page)
                session.viewer = process
                session.wait_for(lambda: probe.node.count_subscribers("planner/claim"), "the planner")
                yield session

    @pytest.fixture(autouse=True)
    def at_the_tool(self, session):
        session.see("Ready")
        tool = session.tool_position()
        session.click("Put the target at the tool")
        session.wait_for(lambda: np.allclose(session.target(), tool, atol=0.002), "the target to reach the tool")

    def test_dragging_the_target_shows_its_branches_and_the_button_moves_the_arm_there(self, session):
        session.see("Singular: wrist")
        before, start = session.page.locator("tbody").inner_text(), session.target()
        # The rightmost red in the scene is the tip of the handle's x arrow.
        x, y = max(session.wait_for(lambda: session.pixels(True, False, False, more_than=50), "the handle"))
        x, y = x - 6, y - 3
        mouse = session.page.mouse
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + 40, y, steps=3)
        mouse.up()
        session.wait_for(lambda: session.page.locator("tbody").inner_text() != before, "new branches")
        assert session.page.locator("tbody tr").count() == 8

        session.move_to_target()
        assert np.linalg.norm(session.tool_position() - start) > 0.02

    def test_the_arm_goes_to_the_chosen_branch(self, session):
        session.type_target(0.5, -0.1, 0.3, 150, 0, 0)  # tilted sideways, so that either wrist is in range
        session.wait_for(lambda: abs(session.chosen_angles()[4]) > 25, "the branches")
        other = "right up flip" if session.chosen_angles()[4] > 0 else "right up noflip"
        session.page.get_by_label("Branch", exact=True).first.click()
        session.page.get_by_role("option", name=other).click()
        session.page.locator("tbody tr[style*=bold]", has_text=other).wait_for()
        session.move_to_target()
        np.testing.assert_allclose(np.degrees(session.joints()), session.chosen_angles(), atol=0.6)

    def test_a_target_out_of_reach_says_why_and_cannot_be_sent(self, session):
        session.type_target(2.0)
        session.see("No solution")
        expect(session.page.get_by_role("button", name="Move the arm there")).to_be_disabled()

    def test_an_obstacle_is_drawn_and_the_branches_that_hit_it_are_marked(self, session):
        def change(**fields):
            assert session.probe.call(ChangeScene, "planner/change_scene", ChangeScene.Request(**fields)).success

        session.type_target(0.6, 0.4, 0.3, 180, 0, 0)
        session.see("Branches within")
        before = picture(session.page, clip=SCENE)
        change(obstacles=[obstacle_to_message(Obstacle(name="<b>ball", sphere=0.12, position=(0.6, 0.4, 0.3)))])
        session.see("would hit the obstacle '<b>ball'")
        assert session.page.locator("tbody tr", has_text="(collides)").count()
        expect(session.page.get_by_role("button", name="Move the arm there")).to_be_disabled()
        session.wait_for(
            lambda: (np.abs(picture(session.page, clip=SCENE) - before).sum(axis=2) > 60).sum() > 1500, "it"
        )
        change(remove_all=True)
        session.see("Branches within")

    @pytest.mark.parametrize("how", ["the button", "closing the page"])
    def test_a_move_is_cancelled_by(self, session, how):
        goals = session.probe.collect(GoalStatusArray, "planner/move/_action/status", LATCHED)
        speed = session.probe.node.create_publisher(Float64, "planner/speed", 1)
        session.wait_for(speed.get_subscription_count, "the planner")
        speed.publish(Float64(data=0.0))  # paused, so that the move cannot end first
        session.type_target(0.4, 0.2)
        session.wait_for(lambda: session.chosen_angles()[0] > 30, "the branches")
        session.click("Move the arm there")
        running = session.wait_for(lambda: goals_that_are(GoalStatus.STATUS_EXECUTING, goals), "the move")
        if how == "the button":
            session.click("Cancel the move")
        else:
            session.page.goto("about:blank")
        session.wait_for(lambda: running <= goals_that_are(GoalStatus.STATUS_CANCELED, goals), "the cancel")
        speed.publish(Float64(data=1.0))
        if how == "closing the page":
            session.open()
        session.see("The move was cancelled.")

    def test_stop_latches_until_reset(self, session):
        session.click("STOP")
        session.wait_for(lambda: session.statuses and session.statuses[-1].fault == "emergency_stop", "the stop")
        session.see("Stopped by emergency_stop")
        before = session.joints()
        session.click("Move the arm there")
        session.see("The move ended as")
        session.click("Reset")
        session.see("Ready")
        np.testing.assert_allclose(session.joints(), before, atol=0.001)

    @pytest.fixture
    def jogger(self, session):
        session.page.get_by_role("tab", name="Jog").click()
        yield Jogger(session)
        session.page.mouse.up()
        session.page.get_by_role("tab", name="Target").click()

    @pytest.fixture
    def link(self, session):
        with connect(f"{session.address.replace('http', 'ws')}/hold", max_queue=None) as socket:
            yield Link(session, socket)

    def test_a_button_jogs_only_while_it_is_held_and_the_point_can_be_downloaded(self, session, jogger):
        page, tip = session.page, session.tool_position()
        jogger.hold("about z +", jogger.has_moved())
        page.mouse.move(100, 700)
        page.mouse.up()
        jogger.rest()
        np.testing.assert_allclose(session.tool_position(), tip, atol=5e-4)

        shoulder = session.joints()[1]
        jogger.hold("Joint 2 −", lambda: session.joints()[1] < shoulder - 0.002)
        page.evaluate("document.body.appendChild(document.createElement('iframe')).contentWindow.focus()")
        page.locator(".jog-pad .held").wait_for(state="detached")
        jogger.rest()
        page.mouse.up()
        page.evaluate("document.querySelector('iframe').remove(); window.focus()")

        jogger.hold("z +", jogger.has_moved())
        session.viewer.send_signal(signal.SIGSTOP)
        try:
            jogger.rest()
            page.mouse.up()
        finally:
            session.viewer.send_signal(signal.SIGCONT)

        session.wait_for(lambda: jogger.shows("Recorded point") or session.click("Record a point"), "a point")
        with page.expect_download() as download:
            session.click("Download")
        q = session.joints()
        np.testing.assert_allclose(
            np.loadtxt(download.value.path(), delimiter=",", skiprows=2, ndmin=2)[-1], q, atol=3e-4
        )

    def test_a_jog_gives_way_to_a_goal_and_to_an_obstacle_and_says_so(self, session, link):
        probe, jogger = session.probe, Jogger(session)
        client = ActionClient(probe.node, Move, "planner/move")
        session.wait_for(client.server_is_ready, "the planner")
        crawl = Motion(type=Motion.JOINT, joints=(session.joints() + 0.05).tolist(), speed=1e-5)
        feedback = []
        goal = probe.result(client.send_goal_async(Move.Goal(motions=[crawl]), feedback.append), "the goal")
        session.wait_for(lambda: feedback, "the goal to run")
        link.tap("Joint 1", 1, lambda: jogger.shows("Not jogging: a goal is running"))
        goal.cancel_goal_async()
        assert probe.result(goal.get_result_async(), "the goal's end").result.outcome == "stopped"

        start, (x, y, z) = session.joints(), session.tool_position()
        bearing = np.arctan2(y, x) + 0.35  # where joint 1 will take the wrist
        place = (np.hypot(x, y) * np.cos(bearing), np.hypot(x, y) * np.sin(bearing), z)
        post = obstacle_to_message(Obstacle(name="<b>post", sphere=0.08, position=place))
        assert probe.call(ChangeScene, "planner/change_scene", ChangeScene.Request(obstacles=[post])).success
        link.tap("Joint 1", 1, lambda: session.page.get_by_text(re.compile("Not jogging: .*'<b>post'")).count(), "Fast")
        link.tap("Joint 1", -1, lambda: not jogger.shows("Not jogging"))
        np.testing.assert_allclose(jogger.rest()[1:], start[1:], atol=3e-4)
        assert probe.call(ChangeScene, "planner/change_scene", ChangeScene.Request(remove_all=True)).success

    def test_an_arm_that_is_not_referenced_gets_slow_joint_jogs_and_homing(self, session, link):
        node, jogger, homed = session.probe.node, Jogger(session), []

        def home(_, response):
            homed.append(True)
            referenced.publish(Bool(data=True))
            return Trigger.Response(success=True, message="<i>six</i> joints")

        jogs = session.probe.collect(JointJog, "hardware/joint_jog")
        node.create_service(Trigger, "hardware/home_at_marks", home)
        referenced = node.create_publisher(Bool, "hardware/referenced", LATCHED)
        referenced.publish(Bool(data=False))
        session.see("do not trust the pose")
        session.wait_for(lambda: session.page.locator(".jog-pad button:visible").count() == 12, "the joints' buttons")
        session.page.get_by_role("button", name="Move the arm there").wait_for(state="hidden")
        session.click("Record a point")
        session.see("Not recorded: the arm is not referenced")

        link.tap("Joint 1", 1, lambda: jogger.shows("moves only slowly"), "Fast")
        link.press("Joint 2", 1, age=0.5)  # as a stalled link delivers it
        jogger.hold("Joint 3 −", lambda: jogs)
        session.page.mouse.up()
        session.wait_for(lambda: not any(jogs[-1].velocities), "the joint to be stopped")
        assert {tuple(jog.joint_names) for jog in jogs} == {("joint_3",)}
        assert -0.1 < jogs[0].velocities[0] < 0

        session.click("Home at the marks")
        session.see("up to 8°")
        assert not homed
        session.click("Yes, move the arm")
        session.wait_for(lambda: jogger.shows("Homed: <i>six</i> joints"), "the answer")
        session.page.get_by_role("button", name="Move the arm there").wait_for()


class TestOnlyWatching:
    @pytest.fixture(scope="class")
    def session(self, page):
        parameters = ("interactive:=false", "marker_topics:=[things]", "wrench_topic:=force")
        with private_domain(), running("puma560_viewer", *parameters), Probe(NAMESPACE) as probe:
            yield Session(probe, page)

    def test_it_says_when_the_stop_button_would_do_nothing(self, session):
        session.see("No controller is running")

    def test_a_marker_is_drawn_and_follows_the_arm(self, session):
        node = session.probe.node
        cube = Marker(header=Header(frame_id="tcp"), type=Marker.CUBE, scale=Vector3(x=0.15, y=0.15, z=0.15))
        cube.color = ColorRGBA(r=1.0, b=1.0, a=1.0)
        node.create_publisher(MarkerArray, "things", LATCHED).publish(MarkerArray(markers=[cube]))
        joints = node.create_publisher(JointState, "joint_states", 1)

        def cube_height(shoulder):
            joints.publish(JointState(name=JOINT_NAMES, position=[0.0, shoulder, 0.0, 0.0, 0.0, 0.0]))
            pixels = session.pixels(True, False, True, more_than=200)
            return SCENE["height"] - np.mean(pixels, axis=0)[1] if pixels else 0

        low = session.wait_for(lambda: cube_height(0.0), "the cube")
        session.wait_for(lambda: cube_height(1.0) > low + 100, "the cube to rise with the arm")
        assert session.page.get_by_text("Move the arm there").count() == session.page.locator(".jog-pad").count() == 0

    def test_a_marker_follows_a_frame_of_tf(self, session):
        node = session.probe.node
        cube = Marker(header=Header(frame_id="tray"), id=1, type=Marker.CUBE, scale=Vector3(x=0.15, y=0.15, z=0.15))
        cube.color = ColorRGBA(g=1.0, b=1.0, a=1.0)
        assert not node.count_subscribers("tf")
        node.create_publisher(MarkerArray, "things", LATCHED).publish(MarkerArray(markers=[cube]))
        tf = node.create_publisher(TFMessage, "tf", 1)
        tray = TransformStamped(header=Header(frame_id="base_link"), child_frame_id="tray")

        def cube_height(z):
            tray.transform.translation = Vector3(x=0.6, y=-0.3, z=z)
            tf.publish(TFMessage(transforms=[tray]))
            pixels = session.pixels(False, True, True, more_than=200)
            return SCENE["height"] - np.mean(pixels, axis=0)[1] if pixels else 0

        low = session.wait_for(lambda: cube_height(0.3), "the cube")
        session.wait_for(lambda: cube_height(0.7) > low + 100, "the cube to rise with its frame")

    def test_a_faint_box_does_not_hide_the_see_through_things_in_it(self, session):
        def cube(number, x, size, colour):
            made = Marker(header=Header(frame_id="base_link"), id=number, type=Marker.CUBE, color=colour)
            made.scale, made.pose.position = Vector3(x=size, y=size, z=size), Point(x=x, y=-0.4, z=0.5)
            return made

        # The inner one is nearer the camera, so it is drawn last.
        cubes = [cube(2, 0.5, 0.7, ColorRGBA(a=0.08)), cube(3, 0.7, 0.15, ColorRGBA(g=1.0, a=0.95))]
        assert not session.pixels(False, True, False, more_than=200)
        session.probe.node.create_publisher(MarkerArray, "things", LATCHED).publish(MarkerArray(markers=cubes))
        session.wait_for(lambda: session.pixels(False, True, False, more_than=200), "the inner cube")

    def test_the_force_is_plotted(self, session):
        publisher = session.probe.node.create_publisher(WrenchStamped, "force", qos_profile_sensor_data)
        wrench = WrenchStamped()
        wrench.wrench.force.z = 12.0

        def pixels_of_the_z_line():
            image = picture(session.page.locator(".uplot canvas"))
            return (np.abs(image - np.array([0x29, 0x54, 0x8C])).max(axis=2) < 30).sum()

        before = pixels_of_the_z_line()  # the edges of letters
        session.wait_for(
            lambda: publisher.publish(wrench) or pixels_of_the_z_line() > before + 50, "the force to be plotted"
        )

    def test_another_nodes_words_stay_text(self, session):
        node = session.probe.node
        stop = node.create_subscription(Empty, "hardware/emergency_stop", lambda _: None, 1)
        status = HardwareStatus(fault="lost_link", detail="<b>cable</b> & plug")
        node.create_publisher(HardwareStatus, "hardware/status", LATCHED).publish(status)
        session.see("<b>cable</b> & plug")
        node.destroy_subscription(stop)

    def test_with_no_page_open_it_lets_go_of_the_fast_topics(self, session):
        def followers():
            return session.probe.node.count_subscribers("force") + session.probe.node.count_subscribers("tf")

        session.wait_for(followers, "the view to follow the force")
        session.page.goto("about:blank")
        session.wait_for(lambda: not followers(), "the view to let go")
        session.open()
        session.wait_for(followers, "the view to follow the force again")

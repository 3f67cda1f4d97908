"""Headless Chromium that reaches nothing but loopback."""
import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import JavascriptException, TimeoutException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

MARKUP = """<img src=x onerror="document.title='run'"> &amp; </pre></p>"""


def start_chromium(downloads, hosts="", flags=()):
    """`hosts` are rules that send some names to loopback, each ended by a comma."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "use-angle=swiftshader", "enable-unsafe-swiftshader", "disable-quic", "no-first-run",
                 "no-proxy-server", "disable-background-networking", "disable-component-update", "disable-sync",
                 "disable-dev-shm-usage", f"host-resolver-rules={hosts}MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", *flags]:
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    driver.set_script_timeout(115)
    driver.downloads = downloads
    return driver


def as_phone(browser):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": 390, "height": 760, "deviceScaleFactor": 1, "mobile": False})


def until(browser, script):
    """Waits for `script` to be true. It may throw meanwhile, as the page may lack what it reads."""
    def value(_):
        return browser.execute_script(f"return {script}")
    try:
        return WebDriverWait(browser, 90, 0.1, [JavascriptException]).until(value, script)
    except TimeoutException:
        value(browser)  # shows the script's own error, if that was the cause
        raise


def downloaded(browser, pattern):
    """The one download whose name matches, once all of it is written."""
    def finished(_):
        files = [file for file in browser.downloads.glob(pattern) if file.stat().st_size]
        return not any(browser.downloads.glob("*.crdownload")) and files
    (file,) = WebDriverWait(browser, 90, 0.1).until(finished, pattern)
    return file


def photograph(browser, name):
    if folder := os.environ.get("TERRACE_SCREENSHOTS"):
        browser.save_screenshot(f"{folder}/{name}.png")

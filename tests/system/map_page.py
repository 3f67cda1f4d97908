"""The map's page, worked as a person works it."""
from chromium import until
from selenium.webdriver.common.by import By

SHARP = "window.terrace && terrace.dataset.status().then((status) => status.maxError !== null && status.pending == 0)"


def press(browser, label):
    buttons = browser.find_elements(By.XPATH, f"//button[starts-with(., '{label}')]")
    next(button for button in buttons if button.is_displayed()).click()


def tap(browser, site, column, row):
    (lon,), (lat,) = site.degrees([column], [row])
    browser.execute_script("terrace.map.setCenter(arguments[0])", [lon, lat])
    browser.find_element(By.CSS_SELECTOR, "#map canvas").send_keys("\n")


def result(browser, words):
    until(browser, f"document.getElementById('result').textContent.includes('{words}')")
    return browser.find_element(By.ID, "result").text


def fill(browser, name, text):
    box = browser.find_element(By.ID, name)
    browser.execute_script("arguments[0].select()", box)
    box.send_keys(f"\b{text}\t")

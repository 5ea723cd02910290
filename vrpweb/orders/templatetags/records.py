from django import template

from vrpweb.orders.wording import amounts_text, days_text, profile_text, windows_text

register = template.Library()
register.filter("windows", windows_text)
register.filter("profile", profile_text)
register.filter("days", days_text)
register.filter("amounts", amounts_text)

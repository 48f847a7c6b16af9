"""A Django project with only the stock apps. It knows nothing of ztext.

The arguments are the folder of the server's socket, the database, and then the steps to take.
It prints what each step sees.
"""

import re
import sys

import django
from django.conf import settings
from django.core.management import call_command

APPS = ["contenttypes", "auth", "admin", "sessions"]

settings.configure(
    DATABASES={
        "default": {
            "ENGINE": "django.db.backends.postgresql",
            "HOST": sys.argv[1],
            "NAME": sys.argv[2],
            "USER": "owner",
        }
    },
    INSTALLED_APPS=[f"django.contrib.{name}" for name in [*APPS, "messages"]],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "APP_DIRS": True,
            "OPTIONS": {
                "context_processors": [
                    "django.template.context_processors.request",
                    "django.contrib.auth.context_processors.auth",
                    "django.contrib.messages.context_processors.messages",
                ]
            },
        }
    ],
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    ALLOWED_HOSTS=["testserver"],
    ROOT_URLCONF=__name__,
    SECRET_KEY="for tests",
    STATIC_URL="/static/",
)
django.setup()

from django.contrib import admin  # noqa: E402
from django.contrib.auth.models import Permission, User  # noqa: E402
from django.db import transaction  # noqa: E402
from django.test import Client  # noqa: E402
from django.urls import path  # noqa: E402

urlpatterns = [path("admin/", admin.site.urls)]


def first():
    for app in APPS:
        call_command("migrate", app, "0001", verbosity=0)


def migrate():
    call_command("migrate", verbosity=0)
    call_command("makemigrations", check=True, dry_run=True)


def show(response):
    """Prints a page without its tokens, password hashes and times, which differ from run to run."""
    varying = r'value="[\w:-]{8,64}"|<bdi>\w+\*+</bdi>|\w{3}\.? \d+, \d{4}, [^<]*|\w{6}\*{6,}'
    print(response.status_code, re.sub(varying, "", response.content.decode()))


@transaction.atomic
def requests():
    User.objects.create_superuser("root", "root@example.org", "secret", id=1)
    for id, name in enumerate(["adam", "Bob", "émile", "Zoë", "a" * 150], 2):
        User.objects.create_user(name, f"{name[:9]}@example.org", id=id, last_name=name.upper())
    client = Client()
    show(client.post("/admin/login/", {"username": "root", "password": "wrong"}))
    show(client.post("/admin/login/?next=/admin/", {"username": "root", "password": "secret"}, follow=True))
    for query in ["", "?o=-1", "?o=4.1", "?q=ÉMI", "?q=example+bo", "?username__startswith=a", "?username__gte=B"]:
        show(client.get(f"/admin/auth/user/{query}"))
    taken = {"username": "BOB", "password1": "x", "password2": "x", "usable_password": "true"}
    show(client.post("/admin/auth/user/add/", taken))
    edit = {"username": "Борис", "email": "b@example.org", "date_joined_0": "2025-01-01", "date_joined_1": "12:00"}
    edit["user_permissions"] = Permission.objects.get(codename="view_user", content_type__app_label="auth").id
    show(client.post("/admin/auth/user/3/change/", edit, follow=True))
    show(client.get("/admin/auth/user/3/history/"))
    show(client.post("/admin/auth/user/2/delete/", {"post": "yes"}, follow=True))
    show(client.post("/admin/logout/"))
    show(client.get("/admin/", follow=True))
    print(User.objects.get(username="Борис").get_user_permissions(), list(User.objects.order_by("username")))
    transaction.set_rollback(True)


for step in sys.argv[3:]:
    {"first": first, "migrate": migrate, "requests": requests}[step]()

from django.core.wsgi import get_wsgi_application

from vrpweb.chunked import with_chunked_bodies

application = with_chunked_bodies(get_wsgi_application())

"""The Scrapy contender. Run as `python3 spider.py BASE_URL PAGES`."""

import json
import re
import resource
import sys
import time
from pathlib import Path

import scrapy
from scrapy.crawler import CrawlerProcess

base, count = sys.argv[1:]
found = {"pages": 0, "titles": 0, "links": 0}


class Spider(scrapy.Spider):
    name = "bench"
    start_urls = [f"{base}/bench-page-{index}" for index in range(int(count))]

    def parse(self, response):
        found["pages"] += 1
        found["titles"] += bool(response.css("title::text").get("").strip())
        found["links"] += len(response.css("a::attr(href)").getall())


def peak_kb():
    status = Path("/proc/self/status")
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # macOS counts bytes


start = time.perf_counter()
process = CrawlerProcess(
    {
        "CONCURRENT_REQUESTS": 16,
        "CONCURRENT_REQUESTS_PER_DOMAIN": 16,
        "LOG_ENABLED": False,
        "TELNETCONSOLE_ENABLED": False,
    }
)
process.crawl(Spider)
process.start()
cost = {"workSeconds": time.perf_counter() - start, "cpuSeconds": time.process_time(), "peakMb": peak_kb() / 1024}
print(json.dumps({**found, **cost}))

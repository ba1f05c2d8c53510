"""The path 1 – 2 – 3, with 2.5 and 4 on its edges, in every text format that can hold it."""

SAMPLES = {
    "csv": "source,target,weight\n1,2,2.5\n2,3,4\n",
    "edgelist": "# Undirected graph\n1 2 2.5\n2 3 4\n",
    "konect": "% sym posweighted\n% 2 3 3\n1 2  2.5\n2 3  4\n",
    "adjacency": "3\n1: 2\n2: 1 3\n3: 2\n",
    "graphml": """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="string"><default>4</default></key>
<graph edgedefault="undirected"><node id="1"/><node id="2"/>
<edge source="1" target="2"><data key="w">2.5</data></edge><edge source="2" target="3"/>
<node id="3"/></graph></graphml>""",
    "gexf": """<gexf xmlns="http://www.gexf.net/1.3"><graph defaultedgetype="undirected">
<nodes><node id="1" label="a"/><node id="2"/><node id="3"/></nodes>
<edges><edge source="1" target="2" weight="2.5"/><edge source="2" target="3" weight="4"/></edges>
</graph></gexf>""",
    "gml": """graph [ node [ id 1 label "a" ] node [ id 2 ] node [ id 3 ]
edge [ source 1 target 2 value 2.5 ] edge [ source 2 target 3 value 4 ] ]""",
    "json": """{"directed": false, "nodes": [{"id": 1}, {"id": 2}, {"id": 3}],
"links": [{"source": 1, "target": 2, "weight": 2.5}, {"source": 2, "target": 3, "weight": 4}]}""",
    "pajek": '*Vertices 3\n1 "a" 0.1 0.2\n*Arcs\n*Edges\n1 2 2.5\n2 3 4\n',
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 2 2.5\n2 3 4\n",
    "metis": "3 2 1\n2 2.5\n1 2.5 3 4\n2 4\n",
    "dimacs": "c a path\np max 3 2\nn 1 s\nn 3 t\na 1 2 2.5\na 2 3 4\n",
    "pace": "p tw 3 2\n1 2\n2 3\n",
    "tntp": "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ links\n1 2 2.5 1 ;\n2 3 4 1 ;\n",
    "matpower": """function mpc = path
mpc.bus = [
1 3; 2 1;
3 1;
];
mpc.branch = [ % from to r x b rateA
1 2 0 1 0 2.5;
2 3 0 1 0 4;
];""",
    "epanet": "[JUNCTIONS]\n1 0\n2 0\n[TANKS]\n3 9\n[PIPES]\np 1 2 2.5 1 1\nq 2 3 4 1 1 0 Open ;\n[END]\n",
}

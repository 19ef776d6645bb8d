<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">
<Description><MeasurementUnit>inch1200</MeasurementUnit><sourceImageInformation><fileName>harbour.tif</fileName></sourceImageInformation></Description>
<Styles><TextStyle ID="s" FONTFAMILY="Fraktur" FONTSIZE="9" FONTSTYLE="bold italics"/></Styles>
<Tags><NamedEntityTag ID="n" LABEL="Leith"/><OtherTag ID="t" LABEL="Main"/></Tags>
<Layout>
<Page ID="p1" PHYSICAL_IMG_NR="1" WIDTH="1000" HEIGHT="1400">
  <BottomMargin><TextBlock ID="foot" HPOS="100" VPOS="1300" WIDTH="50" HEIGHT="30"><TextLine><String CONTENT=""><ALTERNATIVE>7</ALTERNATIVE></String></TextLine></TextBlock></BottomMargin>
  <PrintSpace>
    <ComposedBlock ID="article" TAGREFS="n t">
      <TextBlock ID="a" IDNEXT="c" STYLEREFS="s"><Shape><Polygon POINTS="100 100 400 100 400 200"/></Shape>
        <TextLine HPOS="100" VPOS="100" WIDTH="300" HEIGHT="40"><String CONTENT="Der"><ALTERNATIVE>Dcr</ALTERNATIVE></String><SP/><String CONTENT="Zuk" SUBS_TYPE="HypPart1" SUBS_CONTENT="Zucker"/><HYP CONTENT="173"/></TextLine></TextBlock>
      <TextBlock ID="b" IDNEXT="a" HPOS="" VPOS="" WIDTH="" HEIGHT="">
        <TextLine BASELINE="100 340 400 342"><String CONTENT="Ende" HPOS="100" VPOS="300" WIDTH="90.5" HEIGHT="40"/></TextLine></TextBlock>
      <TextBlock ID="c" IDNEXT="b" HPOS="500" VPOS="100" WIDTH="300" HEIGHT="100">
        <TextLine HPOS="500" VPOS="100" WIDTH="300" HEIGHT="40"><String CONTENT="ker," SUBS_TYPE="HypPart2" SUBS_CONTENT="Zucker"/><SP/><String CONTENT="HA" SUBS_TYPE="HypPart1"/></TextLine>
        <TextLine HPOS="500" VPOS="150" WIDTH="300" HEIGHT="40"><String CONTENT="FEN" SUBS_TYPE="HypPart2"/></TextLine></TextBlock>
    </ComposedBlock>
  </PrintSpace>
</Page>
<Page ID="p2" PHYSICAL_IMG_NR="2" WIDTH="1000" HEIGHT="1400"><PrintSpace>
  <ComposedBlock ID="figure" TYPE="Illustration"><GraphicalElement ID="art"><Shape><Circle HPOS="200" VPOS="200" RADIUS="100"/></Shape></GraphicalElement>
    <TextBlock ID="caption" HPOS="100" VPOS="310" WIDTH="200" HEIGHT="30"><TextLine><String CONTENT="A buoy"/></TextLine></TextBlock></ComposedBlock>
  <GraphicalElement ID="rule" HPOS="100" VPOS="400" WIDTH="800" HEIGHT="3"/>
  <GraphicalElement ID="frame" HPOS="500" VPOS="100" WIDTH="200" HEIGHT="200"/>
  <TextBlock ID="unread" HPOS="100" VPOS="420" WIDTH="200" HEIGHT="30"><TextLine HPOS="100" VPOS="420" WIDTH="200" HEIGHT="30"><String CONTENT=""/></TextLine></TextBlock>
  <ComposedBlock ID="table" TYPE="table" HPOS="100" VPOS="500" WIDTH="400" HEIGHT="80">
    <TextBlock ID="c1" HPOS="100" VPOS="500" WIDTH="400" HEIGHT="40"><TextLine><String CONTENT="Boats"/></TextLine></TextBlock>
    <TextBlock ID="c2" HPOS="100" VPOS="540" WIDTH="200" HEIGHT="40"><TextLine><String CONTENT="Tern"/></TextLine></TextBlock>
    <TextBlock ID="c3" HPOS="300" VPOS="540" WIDTH="200" HEIGHT="40"><TextLine><String CONTENT="12"/></TextLine></TextBlock>
  </ComposedBlock>
</PrintSpace></Page>
</Layout>
</alto>
